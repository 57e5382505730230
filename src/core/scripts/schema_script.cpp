// The SQL that creates a migration's empty tables and its catalog, and the SQL that removes them.
#include <fmt/core.h>

#include "core/base/text.h"
#include "core/dialects/sections.h"
#include "core/dialects/upkeep_function.h"
#include "core/scripts/generators.h"
#include "core/target/catalog_sql.h"

namespace tf {
namespace {

Statements provideSharedTables(const Dialect& dialect, const Schema& schema) {
  Statements statements = dialect.provideSchema(kSharedSchema);
  for (const Table& table : catalogTables(schema.plan.format)) {
    if (table.kind == TableKind::Shared) statements.push_back(dialect.provideTable(schema, table));
  }
  return statements;
}

Statements refuseOthersObjects(const Dialect& dialect, const Schema& schema, const Table& table) {
  std::vector<std::string> own(table.triggerNames.begin(), table.triggerNames.end());
  for (const Index& index : table.indexes) own.push_back(index.name);
  // An earlier build may have had more paths, or fewer, so its indexes are known by their form.
  return dialect.failUnless(
      fmt::format("NOT EXISTS (SELECT 1 FROM ({}) o\n  WHERE o.name NOT IN ('{}') AND o.name NOT LIKE 'I__{}')",
                  dialect.attachedObjects(schema, table), join(own, "', '"), "_" + table.name),
      fmt::format("{} has an index or trigger that TurboFerry did not make; save and remove it first", table.name));
}

// A table that an earlier build named differently would not be dropped, and would keep its rows and foreign keys.
Statements refuseRenamedTable(const Dialect& dialect, const Schema& schema, const Table& table) {
  return dialect.failUnless(
      fmt::format(
          "NOT EXISTS (SELECT 1 FROM {} WHERE TIBASE_NAME = '{}'\n  AND TISET_NAME = {} AND TABLE_NAME <> '{}')",
          dialect.qualified(schema.name, catalogTable(CatalogTable::Set)), schema.plan.database,
          dialect.quoted(table.sourceName), table.name),
      fmt::format("an earlier build gave {} another name; drop that table and its row in TISET first", table.name));
}

// An earlier build may have had other rules, so its views are known from its catalog.
Statements dropEarlierViews(const Dialect& dialect, const Schema& schema) {
  const Table& documents = catalogTable(CatalogTable::Document);
  const std::string listed = fmt::format("IN (SELECT CONTENT FROM {} WHERE DOCUMENT_NAME = '{}')",
                                         dialect.qualified(schema.name, documents), kViewsDocument);
  const std::string views = fmt::format("SELECT name FROM ({}) v\n  WHERE name", dialect.viewNames(schema));
  Statements statements = dialect.provideSchema(schema.name);
  statements.push_back(dialect.provideTable(schema, documents));
  for (const std::string& name : ownViewNames(schema.plan)) {
    append(statements,
           dialect.failUnless(
               fmt::format("NOT EXISTS ({} = '{}' AND name NOT {})", views, name, listed),
               fmt::format("{} is a view that TurboFerry did not make; rename it or the view in the rules", name)));
  }
  append(statements, dialect.dropViews(schema, fmt::format("{} {}", views, listed)));
  return statements;
}

}  // namespace

std::string formatSchemaScript(const ScriptPlan& script, const SourceCatalog& source) {
  const Dialect& dialect = *script.dialect;
  const Schema schema = script.plannedSchema();
  Statements statements = dialect.prepareSession(schema);
  append(statements, provideSharedTables(dialect, schema));
  append(statements, dialect.provideSchema(schema.name));
  Tables supportTables;
  for (const Table* table : ownTables(script.plan)) {
    statements.push_back(dialect.createTable(schema, *table));
    for (const Index& index : table->indexes) statements.push_back(dialect.createIndex(schema, *table, index));
    append(statements, dialect.createViews(schema, *table));
    if (table->kind == TableKind::Support) supportTables.push_back(table);
  }
  append(statements, addKeys(dialect, schema, supportTables));
  append(statements, prepareCatalog(dialect, schema));
  for (std::size_t i = 0; i < catalogTables(script.plan.format).size(); ++i)
    append(statements, insertCatalogRows(dialect, schema, source, static_cast<CatalogTable>(i)));
  append(statements, dialect.withholdRights(schema));
  return formatScript(dialect,
                      fmt::format("The tables and catalog of {}, for {}.", script.plan.database, dialect.style().name),
                      statements, script.asComments());
}

std::string formatDropScript(const ScriptPlan& script) {
  const Dialect& dialect = *script.dialect;
  const Schema schema = script.plannedSchema();
  const Plan& plan = script.plan;
  const std::string isOurs = fmt::format("TIBASE_NAME = '{}'", plan.database);
  Statements statements = provideSharedTables(dialect, schema);
  append(statements, prepareCatalog(dialect, schema));
  if (!dialect.limits().hasSchemas) {
    append(statements, dialect.failUnless(fmt::format("NOT EXISTS (SELECT 1 FROM {} WHERE NOT {})",
                                                      catalogTable(CatalogTable::Set).name, isOurs),
                                          "this file holds another database"));
  }
  for (const Table& table : plan.tables) {
    append(statements, refuseOthersObjects(dialect, schema, table));
    append(statements, refuseRenamedTable(dialect, schema, table));
  }
  append(statements, dropEarlierViews(dialect, schema));
  append(statements, dropUpkeepFunction(dialect, schema));

  // The catalog goes before the tables, so that what a failure leaves is not taken for a migration.
  for (const Table& table : catalogTables(plan.format)) {
    const std::string name = dialect.qualified(schema.name, table);
    statements.push_back(table.kind == TableKind::Shared ? fmt::format("DELETE FROM {} WHERE {}", name, isOurs)
                                                         : dialect.dropTable(name));
  }
  const auto drop = [&](const Table& table) {
    append(statements, dialect.dropAutomation(schema, table));
    statements.push_back(dialect.dropTable(dialect.qualified(schema.name, table)));
  };
  for (const bool children : {true, false}) {
    for (const Table& table : plan.tables) {
      if ((table.kind == TableKind::Child) == children) drop(table);
    }
  }
  for (const Table& table : script.leftOut) drop(table);
  return formatScript(dialect, fmt::format("Removes the tables and catalog rows of {}.", plan.database), statements);
}

}  // namespace tf
