// One open of a migrated database: its connection, its catalog and the class that its password gives.
#pragma once

#include <memory>

#include "core/target/session.h"
#include "image/catalog/stored_catalog.h"
#include "image/emulator/config/config.h"
#include "image/emulator/store/entry_reader.h"
#include "image/emulator/store/entry_writer.h"
#include "image/emulator/store/plan_watch.h"

namespace tf {

// The creator's class, which passes every list.
inline constexpr UserClass kCreatorClass{64};

// It borrows nothing. Readers and writers borrow it.
struct SqlBase {
  std::shared_ptr<const Target> target;
  std::unique_ptr<Session> session;
  // Opens that take part in one transaction over several bases come to share a connection, so look here for each call.
  std::shared_ptr<Connection> connection;
  StoredCatalog catalog;
  PlanWatch planWatch;
  UserClass user{};
  // For each set, by field: what the engine lets this logon read.
  std::vector<std::vector<bool>> readable;
  Identity identity;
  // The logon is a class role, which keeps the side tables and chains through a function of the owner's.
  bool needsUpkeepFunction = false;
  // Its writers wait only for the rows that they share, and take no writers' lock.
  bool locksRows = false;
  // The dynamic transaction that it takes part in, if any.
  class JointTransaction* transaction = nullptr;
  // What holds its DBLOCK locks, if anything does.
  class WaitWatcher* waitWatcher = nullptr;

  // It borrows the present connection.
  [[nodiscard]] Catalog liveCatalog() const { return {*target, *connection, catalog.schema}; }
  [[nodiscard]] std::string qualified(const Table& table) const {
    return target->dialect().qualified(catalog.schema, table);
  }
};

// The migration of this very name, or else the only one whose name has more or fewer parts. Throws an Error.
StoredCatalog migrationNamed(const Target& target, Connection& connection, const DatabaseName& name);

// `password` is DBOPEN's, without its terminator, in UTF-8; ";" asks for the creator's class. Throws a Refusal.
std::unique_ptr<SqlBase> openSqlBase(const BaseConfig& config, const Secret& password);

std::unique_ptr<EntryReader> makeSqlReader(SqlBase& base);
std::unique_ptr<EntryWriter> makeSqlWriter(SqlBase& base);

// A dynamic transaction. Bases that have one Identity commit as one; others commit one after another. Destroying
// it undoes what was not committed.
class DynamicTransaction {
 public:
  virtual ~DynamicTransaction() = default;
  virtual void commit() = 0;
};
// It borrows the bases.
std::unique_ptr<DynamicTransaction> beginTransaction(const std::vector<SqlBase*>& bases);

}  // namespace tf
