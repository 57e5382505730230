// Builds a migration's tables in a staging. Each step leaves alone what an earlier run has finished.
#pragma once

#include <atomic>
#include <future>

#include "core/plan/catalog_tables.h"
#include "core/target/connection_pool.h"
#include "core/target/target.h"
#include "core/transfer/migration_report.h"

namespace tf {

// It borrows all that it is given.
class StagedCopy {
 public:
  StagedCopy(const Source& source, Plan& plan, const Dialect& dialect, Staging& staging, Connections& connections,
             const Job& job);

  // The catalog's tables, marked unfinished. It needs a transaction on the first connection.
  void createCatalog();
  // Loads and indexes these sets, each in a transaction of its own. Reports on them in the order given.
  std::vector<SetReport> load(const std::vector<SetNumber>& sets);
  // Adds the primary keys and the rest of the catalog, in one transaction. Every set must be loaded.
  void seal();
  // Then these, which keep no reader waiting. A server checks them on one processor, so with a connection to spare they
  // are added beside the verification. Otherwise they wait until the result is asked for.
  [[nodiscard]] std::future<void> addForeignKeys();
  // Whether a later run would find a set to keep.
  [[nodiscard]] bool holdsWork() const { return holdsWork_; }

  void fillCatalogTable(Connection& connection, const std::string& schema, CatalogTable table) const;

 private:
  Jobs writersFor(std::size_t tasks);
  SetReport loadSet(Table& table, Connection& connection);
  void adoptPathIndexes(const Table& table, const SourceRows& rows, Connection& connection);
  void buildIndexes(const std::vector<const Table*>& tables);
  std::unique_ptr<RowWriter> writerFor(Connection& connection, const std::string& schema, CatalogTable which) const;

  const Source& source_;
  Plan& plan_;
  const Dialect& dialect_;
  Staging& staging_;
  Connections& connections_;
  const Job& job_;
  Schema schema_;
  std::atomic<bool> holdsWork_ = false;
};

}  // namespace tf
