#include "image/housekeeping/catalog_sql.h"

#include "core/base/text.h"
#include "image/pipeline/schema_script.h"

namespace tf {
namespace {

constexpr std::array kSharedTables{CatalogTable::Set, CatalogTable::SetField, CatalogTable::SetKey};

}  // namespace

Plan planInPlace(const StoredCatalog& catalog) {
  Plan plan = catalog.plan;
  if (!catalog.schema.empty()) plan.schema = catalog.plannedSchema().name;
  return plan;
}

Statements failIfAny(const Dialect& dialect, const std::string& query, const std::string& message) {
  return dialect.failUnless(fmt::format("NOT EXISTS ({})", query), message);
}

Statements requireSameCatalog(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog) {
  const std::string documents = dialect.qualified(catalog.schema, catalogTable(CatalogTable::Document));
  const std::string parts = fmt::format(
      "DOCUMENT_NAME || ' ' || PART_NO || ' ' || CONTENT AS part FROM {} WHERE DOCUMENT_NAME IN ('{}', '{}')",
      documents, kModelDocument, kPlanDocument);
  std::vector<std::string> literals = connection.texts("SELECT " + parts);
  // A rule's text could otherwise close the dollar quotes around the condition.
  for (std::string& part : literals) part = replaceAll(dialect.quoted(part), "$", "$' || '");
  return dialect.failUnless(fmt::format("(SELECT count(*) FROM (SELECT {}) p WHERE part IN (\n{})) = {}", parts,
                                        join(literals, ",\n"), literals.size()),
                            fmt::format("the catalog of {} has changed since this copy was planned; run otdbcopy again",
                                        catalog.plan.database));
}

Statements renameCatalog(const Dialect& dialect, const std::string& oldName, const StoredCatalog& copy) {
  const Schema schema{copy.plan, copy.schema};
  const auto nameOf = [&](CatalogTable table) { return dialect.qualified(schema.name, catalogTable(table)); };
  const std::string newName = dialect.quoted(copy.plan.database);
  Statements statements{
      fmt::format("UPDATE {} SET TIBASE_NAME = {}", nameOf(CatalogTable::Database), newName),
      fmt::format("UPDATE {} SET DBNAME = {} WHERE DBNAME = {}", nameOf(CatalogTable::Sync), newName,
                  dialect.quoted(oldName)),
      fmt::format("DELETE FROM {} WHERE DOCUMENT_NAME IN ('{}', '{}', '{}', '{}')", nameOf(CatalogTable::Document),
                  kModelDocument, kPlanDocument, kRulesDocument, kViewsDocument)};
  append(statements, insertCatalogRows(dialect, schema, copy.model, CatalogTable::Document));
  // Without schemas, the shared tables were copied too.
  append(statements, deleteSharedRows(dialect, dialect.limits().hasSchemas ? copy.plan.database : oldName));
  for (const CatalogTable table : kSharedTables)
    append(statements, insertCatalogRows(dialect, schema, copy.model, table));
  return statements;
}

Statements deleteSharedRows(const Dialect& dialect, const std::string& database) {
  Statements statements;
  for (const CatalogTable table : kSharedTables) {
    statements.push_back(fmt::format("DELETE FROM {} WHERE TIBASE_NAME = {}",
                                     dialect.qualified(kSharedSchema, catalogTable(table)), dialect.quoted(database)));
  }
  return statements;
}

}  // namespace tf
