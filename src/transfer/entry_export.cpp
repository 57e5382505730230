#include "transfer/entry_export.h"

#include <algorithm>

#include "base/text.h"
#include "relational/plan_draft.h"
#include "targets/stored_catalog.h"
#include "transfer/target_rows.h"

namespace tf {
namespace {

const Table* tableNamed(const Plan& plan, std::string_view name) {
  for (const auto member : {&Table::sourceName, &Table::name}) {
    for (const Table& table : plan.tables) {
      if (sameIgnoringCase(table.*member, name)) return &table;
    }
  }
  return nullptr;
}

// Among several databases, the set's name may be enough to tell which is meant.
StoredCatalog migrationWithSet(const Target& target, std::vector<StoredCatalog> migrations, std::string_view set) {
  const auto lacksSet = [set](const StoredCatalog& catalog) { return tableNamed(catalog.plan, set) == nullptr; };
  if (!std::all_of(migrations.begin(), migrations.end(), lacksSet)) std::erase_if(migrations, lacksSet);
  return onlyMigration(target, std::move(migrations));
}

const Table& findTable(const StoredCatalog& catalog, std::string_view name) {
  if (const Table* named = tableNamed(catalog.plan, name)) return *named;
  const Table* table = catalog.plan.find(tableOf(catalog.model.findSet(name)));
  if (table == nullptr) throw usageError("{} was migrated without a table for {}", catalog.plan.database, name);
  return *table;
}

void requireFit(const TargetRows& rows, const Table& table, const Model& model) {
  for (const auto [index, fit] : rows.misfits()) {
    if (fit != Fit::Impossible) continue;
    const Column& column = table.columns[index];
    const Item& item = model.item(model.set(setOf(table)), fieldOf(column));
    throw Error(ExitCode::Differences,
                fmt::format("{}, SEQ_NO {}, column {}: {} does not fit the item {} ({})", table.name, rows.sequence(),
                            column.name, describe(rows.row()[index]), item.name, item.typeText()));
  }
}

}  // namespace

void exportEntries(const Source& source, std::string_view set, const EntryConsumer& consume) {
  for (SetScanner entries(source.dataSet(source.model().findSet(set))); entries.next();) consume(entries.entry());
  source.requireUnchanged();
}

void exportEntries(const Target& target, const std::optional<DatabaseName>& database, std::string_view set,
                   const EntryConsumer& consume) {
  const std::unique_ptr<Connection> connection = target.connect(Intent::Read);
  const Transaction snapshot(*connection, Intent::Read);
  const StoredCatalog catalog = migrationWithSet(target, findMigrations(target, *connection, database), set);
  const LiveTable live{*connection, target.dialect(), catalog.schema, findTable(catalog, set)};
  TargetRejects rejects(live);
  for (TargetRows rows(live); rows.next();) {
    for (; !rejects.atEnd() && rejects.after() < rows.sequence(); rejects.advance()) consume(rejects.entry());
    requireFit(rows, live.table, catalog.model);
    consume(rows.entry());
  }
  for (; !rejects.atEnd(); rejects.advance()) consume(rejects.entry());
}

}  // namespace tf
