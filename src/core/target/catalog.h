// The tables in which a live migration describes itself. Whatever reads or changes them does so here, but for the
// statements that must name one beside a data table, or go into a script.
#pragma once

#include <map>
#include <optional>

#include "core/base/error.h"
#include "core/plan/catalog_rows.h"
#include "core/target/target.h"

namespace tf {

struct CatalogHeader {
  // Where the tables are. Until the migration is complete, that is not the plan's schema.
  std::string schema;
  std::string database;
  MigrationState state = MigrationState::Unfinished;
  CatalogFormat format = CatalogFormat::First;

  [[nodiscard]] bool isComplete() const { return state == MigrationState::Complete; }
};

struct CatalogContents {
  // The source's description of itself, which only that kind of source can read.
  Json model;
  Plan plan;
};

struct StoredPassword {
  unsigned number = 0;
  std::string scheme;
  ByteBuffer salt;
  ByteBuffer digest;
};

// The catalog of one schema. It borrows the connection and the dialect, holds nothing that it has read, and costs
// nothing to make. Changes need a transaction.
class Catalog {
 public:
  Catalog(const Target& target, Connection& connection, std::string schema);
  // Its messages name the schema, since it knows no target.
  Catalog(const Dialect& dialect, Connection& connection, std::string schema);

  [[nodiscard]] bool has(CatalogTable table) const;
  // Qualified.
  [[nodiscard]] std::string nameOf(CatalogTable table) const;
  [[nodiscard]] std::int64_t rowCount(CatalogTable table) const;
  // The caller finishes the writer.
  [[nodiscard]] std::unique_ptr<RowWriter> writer(CatalogTable table, TableAge age = TableAge::Existing) const;
  // Adds the table's rows for this plan. refill() first removes those that described its database.
  void fill(CatalogTable table, const Plan& plan, const SourceCatalog& source, TableAge age = TableAge::Existing) const;
  void refill(CatalogTable table, const Plan& plan, const SourceCatalog& source) const;

  // Nothing if the schema has no catalog. Throws an input error for a newer format.
  [[nodiscard]] std::optional<CatalogHeader> header() const;
  // Whatever the state. Throws an input error if it is damaged.
  [[nodiscard]] CatalogContents contents() const;
  // Replaces the model, the plan, its rules, and their rows in the shared tables. Passwords, roles and checksums stay.
  void store(const Plan& plan, const SourceCatalog& source) const;
  // It differs if the model or the plan does.
  [[nodiscard]] std::uint64_t contentsHash() const;

  // Empty if there is none.
  [[nodiscard]] std::string document(std::string_view name) const;
  [[nodiscard]] std::vector<std::string> partsOf(std::string_view document) const;
  [[nodiscard]] std::string lastPartOf(std::string_view document) const;
  void storeDocument(std::string_view name, const Json& json) const;
  void renameDocument(std::string_view name, std::string_view newName) const;
  void removeDocument(std::string_view name) const;

  // `side` is Kept, Reject, Chain or Freed.
  [[nodiscard]] std::int64_t rowCount(CatalogTable side, const Table& table) const;
  void removeRows(CatalogTable side, const Table& table) const;
  void renameRows(CatalogTable side, std::string_view table, std::string_view newName) const;

  // By the source's own number for each kind of user, from 0 and from 1 respectively, and below `limit`. The passwords
  // come highest first.
  [[nodiscard]] std::map<unsigned, std::string> roleNames(unsigned limit) const;
  [[nodiscard]] std::vector<StoredPassword> passwords(unsigned limit) const;

  // Notes the time and the source's digest, and returns the number of this sync, from 1.
  [[nodiscard]] std::int64_t recordSync(std::string_view database, std::string_view sourceDigest) const;

 private:
  [[nodiscard]] Json parse(std::string_view name, const std::string& text) const;
  [[nodiscard]] std::string where() const { return target_ != nullptr ? target_->description() : schema_; }

  const Dialect& dialect_;
  Connection& connection_;
  std::string schema_;
  const Target* target_ = nullptr;
};

// Every migration in the target, finished or not. If `likelySchema` has one, that is read alone, so that another
// database's catalog cannot stand in the way.
std::vector<CatalogHeader> listMigrations(const Target& target, Connection& connection,
                                          std::string_view likelySchema = {});

// How a name that a user gives may differ from a migration's, by whole parts between dots. MUSIC is a shorter name
// for MUSIC.PUB.HP.
enum class NameMatch : std::uint8_t { Shorter, ShorterOrLonger };

// Those that have just this name, if any has, and else those that `match` allows.
std::vector<CatalogHeader> migrationsNamed(std::vector<CatalogHeader> migrations, const std::string& name,
                                           NameMatch match);

// The usage errors with which a target refuses to be staged.
Error alreadyHolds(const Target& target, const std::string& database);
Error wouldHarm(const Target& target, const std::vector<std::string>& objects);

}  // namespace tf
