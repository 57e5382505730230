#include "sync/column_widening.h"

#include "dialects/sections.h"
#include "sync/staged_rows.h"
#include "targets/catalog_update.h"
#include "transfer/class_security.h"

namespace tf {
namespace {

bool hasRetypedColumn(const Table& before, const Table& after) {
  return !std::equal(before.columns.begin(), before.columns.end(), after.columns.begin(),
                     [](const Column& a, const Column& b) { return a.stored.encoding == b.stored.encoding; });
}

// Each entry is rebuilt by the old columns, and decoded again by the new.
void rewriteRows(LiveEdit& edit, const Site& site, const LiveTable& before, Table& after) {
  StagedRows staged(edit, {before.connection, before.dialect, before.schema, after});
  std::vector<std::int64_t> places(after.links.size());
  after.keptValues = 0;
  for (TargetRows rows(before); rows.next();) {
    for (std::size_t i = 0; i < places.size(); ++i) {
      if (const std::optional<ColumnIndex>& place = after.links[i].placeColumn)
        places[i] = rows.row()[*place].integer();
    }
    after.keptValues += staged.maker().write(RecordNumber::None, rows.entry(), rows.sequence(), places);
  }
  staged.finish();
  edit.alterColumns(site, before.table, after);
  staged.update(UpdatedColumns::All);
  staged.replaceKeptBytes();
  staged.drop();
}

void restoreObjects(LiveEdit& edit, const Dialect& dialect, const StoredCatalog& catalog, const Tables& tables) {
  Connection& connection = edit.connection();
  const Site site = catalog.site();
  for (const Table* table : tables) {
    for (const Index& index : table->indexes) connection.execute(dialect.createIndex(site, *table, index));
  }
  connection.executeAll(addKeys(dialect, site, tables));
  for (const Table* table : tables) {
    connection.executeAll(dialect.addAutomation(site, *table));
    connection.executeAll(dialect.createViews(site, *table));
  }
  const std::vector<Role> roles = storedRoles(connection, dialect, catalog);
  if (!roles.empty()) connection.executeAll(grantRights(dialect, site, roles));
}

}  // namespace

std::vector<ColumnWidening> wideningsBetween(const Plan& plan, const Plan& wider, const Dialect& dialect) {
  std::vector<ColumnWidening> widenings;
  for (const Table& table : plan.tables) {
    for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
      const Column& before = table.columns[i];
      const Column& after = wider.find(table.id)->columns.at(i);
      if (before == after) continue;
      widenings.push_back(
          {table.name, after.name, before.stored.encoding != after.stored.encoding, dialect.typeName(after.type)});
    }
  }
  return widenings;
}

void widenColumns(LiveEdit& edit, const Dialect& dialect, const StoredCatalog& catalog, const Plan& wider) {
  Connection& connection = edit.connection();
  StoredCatalog widened = catalog;
  const Site site = widened.site();
  Tables retyped;
  for (Table& table : widened.plan.tables) {
    table.columns = wider.find(table.id)->columns;
    if (hasRetypedColumn(*catalog.plan.find(table.id), table)) retyped.push_back(&table);
  }
  connection.executeAll(dropKeys(dialect, site, retyped));
  for (Table& table : widened.plan.tables) {
    const Table& before = *catalog.plan.find(table.id);
    if (hasRetypedColumn(before, table)) {
      if (table.linesView) connection.execute("DROP VIEW " + dialect.qualified(site.schema, table.linesView->name));
      rewriteRows(edit, site, {connection, dialect, site.schema, before}, table);
    } else if (before.columns != table.columns) {
      edit.alterColumns(site, before, table);
    }
  }
  if (!retyped.empty()) restoreObjects(edit, dialect, widened, retyped);
  storeCatalog(connection, dialect, widened);
}

}  // namespace tf
