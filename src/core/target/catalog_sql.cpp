#include "core/target/catalog_sql.h"

#include <fmt/core.h>

#include "core/base/text.h"

namespace tf {
namespace {

class InsertStatements final : public RowWriter {
 public:
  InsertStatements(const Dialect& dialect, std::string table, Statements& statements)
      : dialect_(dialect), table_(std::move(table)), statements_(statements) {}

  void write(Row row) override {
    std::vector<std::string> values;
    for (const Cell& cell : row) values.push_back(dialect_.literal(cell));
    statements_.push_back(fmt::format("INSERT INTO {} VALUES ({})", table_, join(values, ", ")));
  }
  void finish() override {}

 private:
  const Dialect& dialect_;
  std::string table_;
  Statements& statements_;
};

}  // namespace

Statements requireDatabase(const Dialect& dialect, const Plan& plan) {
  return dialect.failUnless(
      fmt::format("NOT EXISTS (SELECT 1 FROM {} WHERE TIBASE_NAME <> {})",
                  dialect.qualified(plan.schema, catalogTable(CatalogTable::Database)), dialect.quoted(plan.database)),
      fmt::format("another database has taken the place of {}", plan.database));
}

Statements requireFormat(const Dialect& dialect, const Schema& schema) {
  if (!dialect.limits().keepsChains) return {};
  return dialect.failUnless(
      fmt::format("NOT EXISTS (SELECT 1 FROM {} WHERE FORMAT_VERSION <> {})",
                  dialect.qualified(schema.name, catalogTable(CatalogTable::Database)), schema.plan.format),
      fmt::format("this script is for catalog format {}, which {} does not have; remove OTBuildDB.PLAN, and write the "
                  "script again with --target",
                  schema.plan.format, schema.plan.database));
}

Statements requireSameCatalog(Connection& connection, const Dialect& dialect, const Schema& schema) {
  const std::string documents = dialect.qualified(schema.name, catalogTable(CatalogTable::Document));
  const std::string parts = fmt::format(
      "DOCUMENT_NAME || ' ' || PART_NO || ' ' || CONTENT AS part FROM {} WHERE DOCUMENT_NAME IN ('{}', '{}')",
      documents, kModelDocument, kPlanDocument);
  std::vector<std::string> literals = connection.texts("SELECT " + parts);
  // A rule's text could otherwise close the dollar quotes around the condition.
  for (std::string& part : literals) part = replaceAll(dialect.quoted(part), "$", "$' || '");
  return dialect.failUnless(fmt::format("(SELECT count(*) FROM (SELECT {}) p WHERE part IN (\n{})) = {}", parts,
                                        join(literals, ",\n"), literals.size()),
                            fmt::format("the catalog of {} has changed since this copy was planned; run otdbcopy again",
                                        schema.plan.database));
}

Statements insertCatalogRows(const Dialect& dialect, const Schema& schema, const SourceCatalog& source,
                             CatalogTable table) {
  Statements statements;
  InsertStatements writer(dialect, dialect.qualified(schema.name, catalogTable(table)), statements);
  writeCatalogRows(table, schema.plan, source, writer);
  return statements;
}

Statements renameCatalog(const Dialect& dialect, const std::string& oldName, const Plan& copy,
                         const SourceCatalog& source) {
  const Schema schema{copy, copy.schema};
  const auto nameOf = [&](CatalogTable table) { return dialect.qualified(schema.name, catalogTable(table)); };
  const std::string newName = dialect.quoted(copy.database);
  Statements statements{
      fmt::format("UPDATE {} SET TIBASE_NAME = {}", nameOf(CatalogTable::Database), newName),
      fmt::format("UPDATE {} SET DBNAME = {} WHERE DBNAME = {}", nameOf(CatalogTable::Sync), newName,
                  dialect.quoted(oldName)),
      fmt::format("DELETE FROM {} WHERE DOCUMENT_NAME IN ('{}', '{}', '{}', '{}')", nameOf(CatalogTable::Document),
                  kModelDocument, kPlanDocument, kRulesDocument, kViewsDocument)};
  append(statements, insertCatalogRows(dialect, schema, source, CatalogTable::Document));
  // Without schemas, the shared tables were copied too.
  append(statements, deleteSharedRows(dialect, dialect.limits().hasSchemas ? copy.database : oldName));
  for (const CatalogTable table : kSharedCatalogTables)
    append(statements, insertCatalogRows(dialect, schema, source, table));
  return statements;
}

Statements deleteSharedRows(const Dialect& dialect, const std::string& database) {
  Statements statements;
  for (const CatalogTable table : kSharedCatalogTables) {
    statements.push_back(fmt::format("DELETE FROM {} WHERE TIBASE_NAME = {}",
                                     dialect.qualified(kSharedSchema, catalogTable(table)), dialect.quoted(database)));
  }
  return statements;
}

}  // namespace tf
