#include "core/transfer/staged_copy.h"

#include <algorithm>
#include <numeric>

#include "core/dialects/chain_keeping.h"
#include "core/dialects/sections.h"
#include "core/transfer/run_record.h"

namespace tf {

StagedCopy::StagedCopy(const MigrationSource& source, const Plan& plan, const Dialect& dialect, Staging& staging,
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
  for (const Table* table : tablesInSchema(dialect_, {.format = plan_.format}))
    connections_[0].execute(dialect_.createTable(schema_, *table));
  catalogOn(connections_[0]).fill(CatalogTable::Database, plan_, source_.catalogRows());
}

std::vector<SetReport> StagedCopy::load(const std::vector<Table*>& tables) {
  std::uint64_t entries = 0;
  for (const Table* table : tables) entries += table->records;
  // The largest first, so that none is left to run alone at the end. But a sorted index needs its parent loaded.
  std::vector<std::size_t> order(tables.size());
  std::iota(order.begin(), order.end(), 0);
  const auto urgency = [&](std::size_t i) {
    return std::pair(staging_.takesSortedIndexes() && tables[i]->keyColumn,
                     tables[i]->records * tables[i]->recordBytes);
  };
  std::stable_sort(order.begin(), order.end(), [&](std::size_t a, std::size_t b) { return urgency(a) > urgency(b); });

  job_.progress.begin("Loading", entries, "entries");
  std::vector<SetReport> reports(tables.size());
  runInParallel(writersFor(order.size()), order.size(), [&](std::size_t task, std::size_t worker) {
    reports[order[task]] = loadOne(*tables[order[task]], connections_[worker]);
  });
  for (std::size_t i = 0; i < tables.size(); ++i) {
    if (reports[i].counts.highestPlace >= kLongChain) withLongChains_.push_back(tables[i]);
  }
  buildIndexes({tables.begin(), tables.end()});
  return reports;
}

Jobs StagedCopy::writersFor(std::size_t tasks) {
  const auto useful = static_cast<Jobs>(std::clamp<std::size_t>(tasks, 1, raw(job_.jobs)));
  return connections_.open(staging_.writersFor(useful));
}

// A table that is loaded already is read all the same, for its counts and findings.
SetReport StagedCopy::loadOne(Table& table, Connection& connection) {
  const Stopwatch watch;
  SetReport report{table.sourceName, table.name};
  const std::unique_ptr<TableSource> records = source_.openNumbered(plan_, table, job_.findings, job_.jobs);
  Transaction transaction(connection, Intent::Write);
  staging_.lockStep(connection, table.name);
  report.resumed = staging_.isLoaded(connection, table);
  if (report.resumed) {
    DiscardedRows none;
    report.counts = loadTable(*records, table, {none, none, none}, job_);
  } else {
    connection.execute(dialect_.createTable(schema_, table));
    const auto data = connection.bulkLoad(dialect_.qualified(schema_.name, table), table, TableAge::JustCreated);
    const auto kept = catalogOn(connection).writer(CatalogTable::Kept);
    const auto rejects = catalogOn(connection).writer(CatalogTable::Reject);
    report.counts = loadTable(*records, table, {*data, *kept, *rejects}, job_);
    for (RowWriter* writer : {data.get(), kept.get(), rejects.get()}) writer->finish();
  }
  source_.requireUnchanged();
  transaction.commit();
  holdsWork_ = true;
  if (staging_.takesSortedIndexes()) addSortedIndexes(table, *records, connection);
  report.time = watch.elapsed();
  return report;
}

// A parent's key gets its index at once, since its children's indexes are built from its keys in order.
void StagedCopy::addSortedIndexes(const Table& table, const TableSource& records, Connection& connection) {
  if (table.keyColumn && !connection.hasIndex(schema_.name, table.indexes[0].name))
    connection.execute(dialect_.createIndex(schema_, table, table.indexes[0]));
  for (std::size_t i = 0; i < table.links.size(); ++i) {
    const Table* parent = plan_.find(table.links[i].parent);
    const LinkOrder order = parent != nullptr && table.links[i].placeColumn ? records.orderOf(i) : LinkOrder();
    if (!order || connection.hasIndex(schema_.name, table.indexes[i].name)) continue;
    staging_.addSortedIndex(connection, schema_, table, table.indexes[i],
                            [&](const RowVisitor& add) { listLinkIndex(*parent, order, connection, add); });
  }
}

// The source has each parent's children in order already, so only the parents' keys need sorting.
void StagedCopy::listLinkIndex(const Table& parent, const LinkOrder& order, Connection& connection,
                               const RowVisitor& add) const {
  // Enough for a source to overlap its waits for memory, by following several parents' children at once.
  constexpr std::size_t kParentsAtOnce = 32;
  const auto keys = connection.stream(
      fmt::format("SELECT {}, {} FROM {} ORDER BY 1", parent.key().name, parent.columns[parent.sequenceColumn()].name,
                  dialect_.qualified(schema_.name, parent)),
      {});
  std::vector<ParentKey> parents;
  for (bool more = true; more; parents.clear()) {
    while (parents.size() < kParentsAtOnce && (more = keys->next()))
      parents.push_back({Value(keys->row()[0]), SequenceNumber{keys->row()[1].integer()}});
    order(parents, add);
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
  if (catalogOn(connection).rowCount(CatalogTable::Document) > 0) return;
  buildIndexes(ownTables({.format = plan_.format}));
  Transaction transaction(connection, Intent::Write);
  for (const auto table : {CatalogTable::Document, CatalogTable::Password, CatalogTable::Sync})
    catalogOn(connection).fill(table, plan_, source_.catalogRows());
  connection.executeAll(addPrimaryKeys(dialect_, schema_, ownTables(plan_)));
  for (const Table* table : withLongChains_)
    connection.executeAll(recountChains(dialect_, schema_, *table, Recount::AfterLoad));
  transaction.commit();
}

std::future<void> StagedCopy::addForeignKeys() {
  Statements keys = tf::addForeignKeys(dialect_, schema_, ownTables(plan_));
  std::unique_ptr<Connection> spare;
  try {
    if (!keys.empty() && raw(job_.jobs) > 1 && !connections_.serverIsFull()) spare = staging_.connect(Jobs{0});
  } catch (const Error& failure) {
    if (failure.cause() != Error::Cause::NoFreeConnection) throw;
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

}  // namespace tf
