// Builds a migration's tables in a staging. Each step leaves alone what an earlier run has finished.
#pragma once

#include <atomic>
#include <future>

#include "core/target/connection_pool.h"
#include "core/transfer/migration_report.h"

namespace tf {

// It borrows all that it is given.
class StagedCopy {
 public:
  StagedCopy(const MigrationSource& source, const Plan& plan, const Dialect& dialect, Staging& staging,
             Connections& connections, const Job& job);

  // The catalog's tables, marked unfinished. It needs a transaction on the first connection.
  void createCatalog();
  // Loads and indexes these of the plan's tables, each in a transaction of its own, and notes in them what
  // loadTable() does. Reports on them in the order given.
  std::vector<SetReport> load(const std::vector<Table*>& tables);
  // Adds the primary keys and the rest of the catalog, in one transaction. load() must have had every table.
  void seal();
  // After seal(). Adding foreign keys blocks no reader and takes only one of a server's processors, so with a
  // connection to spare it runs beside the verification. Otherwise it runs when the result is asked for.
  [[nodiscard]] std::future<void> addForeignKeys();
  // Whether a later run would find a table to keep.
  [[nodiscard]] bool holdsWork() const { return holdsWork_; }

 private:
  Jobs writersFor(std::size_t tasks);
  SetReport loadOne(Table& table, Connection& connection);
  void addSortedIndexes(const Table& table, const TableSource& records, Connection& connection);
  void buildIndexes(const std::vector<const Table*>& tables);
  void listLinkIndex(const Table& parent, const LinkOrder& order, Connection& connection, const RowVisitor& add) const;
  [[nodiscard]] Catalog catalogOn(Connection& connection) const { return {dialect_, connection, schema_.name}; }

  const MigrationSource& source_;
  const Plan& plan_;
  const Dialect& dialect_;
  Staging& staging_;
  Connections& connections_;
  const Job& job_;
  Schema schema_;
  std::atomic<bool> holdsWork_ = false;
  std::vector<const Table*> withLongChains_;
};

}  // namespace tf
