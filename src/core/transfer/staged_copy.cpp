#include "core/transfer/staged_copy.h"

#include <algorithm>
#include <numeric>

#include "core/dialects/sections.h"
#include "core/transfer/run_record.h"
#include "image/mapping/catalog_rows.h"
#include "image/migration/path_index.h"

namespace tf {

StagedCopy::StagedCopy(const Source& source, Plan& plan, const Dialect& dialect, Staging& staging,
                       Connections& connections, const Job& job)
    : source_(source),
      plan_(plan),
      dialect_(dialect),
      staging_(staging),
      connections_(connections),
      job_(job),
      schema_{plan, staging.schema()} {}

void StagedCopy::createCatalog() {
  connections_[0].executeAll(dialect_.provideSchema(schema_.name));
  for (const Table* table : tablesInSchema(dialect_, Plan()))
    connections_[0].execute(dialect_.createTable(schema_, *table));
  fillCatalogTable(connections_[0], schema_.name, CatalogTable::Database);
}

std::vector<SetReport> StagedCopy::load(const std::vector<SetNumber>& sets) {
  std::vector<const Table*> tables;
  std::uint64_t entries = 0;
  for (const SetNumber set : sets) entries += tables.emplace_back(plan_.find(tableOf(set)))->records;
  // The largest first, so that none is left to run alone at the end. A path's sorted index needs its master, though.
  std::vector<std::size_t> order(sets.size());
  std::iota(order.begin(), order.end(), 0);
  const auto urgency = [&](std::size_t i) {
    return std::pair(staging_.takesSortedIndexes() && tables[i]->keyColumn,
                     tables[i]->records * tables[i]->recordBytes);
  };
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return urgency(a) > urgency(b); });

  job_.progress.begin("Loading", entries, "entries");
  std::vector<SetReport> reports(sets.size());
  runInParallel(writersFor(order.size()), order.size(), [&](std::size_t task, std::size_t worker) {
    reports[order[task]] = loadSet(plan_.tables[indexOf(sets[order[task]])], connections_[worker]);
  });
  buildIndexes(tables);
  return reports;
}

Jobs StagedCopy::writersFor(std::size_t tasks) {
  const auto useful = static_cast<Jobs>(std::clamp<std::size_t>(tasks, 1, raw(job_.jobs)));
  return connections_.open(staging_.writersFor(useful));
}

// A set that is there already is read all the same, for its counts and findings.
SetReport StagedCopy::loadSet(Table& table, Connection& connection) {
  const Stopwatch watch;
  SetReport report{table.sourceName, table.name};
  SourceRows rows(source_, plan_, table, job_.findings, job_.jobs);
  Transaction transaction(connection, Intent::Write);
  staging_.lockStep(connection, table.name);
  report.resumed = connection.hasTable(schema_.name, table.name);
  if (report.resumed) {
    DiscardedRows none;
    report.counts = loadTable(source_, rows, table, {none, none, none}, job_);
  } else {
    connection.execute(dialect_.createTable(schema_, table));
    const auto data = connection.bulkLoad(dialect_.qualified(schema_.name, table), table, TableAge::JustCreated);
    const auto kept = writerFor(connection, schema_.name, CatalogTable::Kept);
    const auto rejects = writerFor(connection, schema_.name, CatalogTable::Reject);
    report.counts = loadTable(source_, rows, table, {*data, *kept, *rejects}, job_);
    for (RowWriter* writer : {data.get(), kept.get(), rejects.get()}) writer->finish();
  }
  source_.requireUnchanged();
  transaction.commit();
  holdsWork_ = true;
  if (staging_.takesSortedIndexes()) adoptPathIndexes(table, rows, connection);
  report.time = watch.elapsed();
  return report;
}

void StagedCopy::adoptPathIndexes(const Table& table, const SourceRows& rows, Connection& connection) {
  if (table.keyColumn && !connection.hasIndex(schema_.name, table.indexes[0].name))
    connection.execute(dialect_.createIndex(schema_, table, table.indexes[0]));
  for (std::size_t i = 0; i < table.links.size(); ++i) {
    const LiveTable master{connection, dialect_, schema_.name, *plan_.find(table.links[i].parent)};
    const SortedEntries entries = entriesOfPathIndex(source_, plan_, rows, numberAt<PathNumber>(i), master);
    if (entries && !connection.hasIndex(schema_.name, table.indexes[i].name))
      staging_.addSortedIndex(connection, schema_, table, table.indexes[i], entries);
  }
}

void StagedCopy::buildIndexes(const std::vector<const Table*>& tables) {
  std::vector<std::pair<const Table*, const Index*>> indexes;
  std::uint64_t entries = 0;
  for (const Table* table : tables) {
    for (const Index& index : table->indexes) indexes.emplace_back(table, &index);
    entries += table->records * table->indexes.size();
  }
  const auto effort = [](const auto& one) {
    return std::pair(one.first->records,
                     one.first->columns[one.second->columns[0]].type.length * (one.second->columns.size() - 1));
  };
  std::stable_sort(indexes.begin(), indexes.end(), [&](const auto& a, const auto& b) { return effort(a) > effort(b); });
  job_.progress.begin("Indexing", entries, "entries");
  runInParallel(writersFor(indexes.size()), indexes.size(), [&](std::size_t task, std::size_t worker) {
    const auto [table, index] = indexes[task];
    Connection& connection = connections_[worker];
    Transaction transaction(connection, Intent::Write);
    staging_.lockStep(connection, index->name);
    if (!connection.hasIndex(schema_.name, index->name))
      connection.execute(dialect_.createIndex(schema_, *table, *index));
    transaction.commit();
    job_.progress.advance(table->records);
  });
}

void StagedCopy::seal() {
  Connection& connection = connections_[0];
  if (connection.integer("SELECT count(*) FROM " +
                         dialect_.qualified(schema_.name, catalogTable(CatalogTable::Document))) > 0)
    return;
  buildIndexes(ownTables(Plan()));
  Transaction transaction(connection, Intent::Write);
  for (const auto table : {CatalogTable::Document, CatalogTable::Password, CatalogTable::Sync})
    fillCatalogTable(connection, schema_.name, table);
  connection.executeAll(addPrimaryKeys(dialect_, schema_, ownTables(plan_)));
  transaction.commit();
}

std::future<void> StagedCopy::addForeignKeys() {
  Statements keys = tf::addForeignKeys(dialect_, schema_, ownTables(plan_));
  std::unique_ptr<Connection> spare;
  try {
    if (!keys.empty() && raw(job_.jobs) > 1 && !connections_.serverIsFull()) spare = staging_.connect(Jobs{0});
  } catch (const TargetFailure& failure) {
    if (failure.cause() != TargetFailure::Cause::NoFreeConnection) throw;
  }
  const std::launch when = spare ? std::launch::async : std::launch::deferred;
  return std::async(when, [this, keys = std::move(keys), spare = std::move(spare)]() mutable {
    if (keys.empty()) return;
    const std::unique_ptr<Connection> own = std::move(spare);
    Connection& connection = own ? *own : connections_[0];
    Transaction transaction(connection, Intent::Write);
    staging_.favourKeyChecks(connection);
    if (RunRecord(connection, dialect_, schema_.name).claimStep("foreign keys")) connection.executeAll(keys);
    transaction.commit();
  });
}

std::unique_ptr<RowWriter> StagedCopy::writerFor(Connection& connection, const std::string& schema,
                                                 CatalogTable which) const {
  return connection.bulkLoad(dialect_.qualified(schema, catalogTable(which)), catalogTable(which), TableAge::Existing);
}

void StagedCopy::fillCatalogTable(Connection& connection, const std::string& schema, CatalogTable table) const {
  const std::unique_ptr<RowWriter> writer = writerFor(connection, schema, table);
  writeCatalogRows(table, source_.model(), plan_, *writer);
  writer->finish();
}

}  // namespace tf
