#include "core/dialects/dialect.h"

#include <numeric>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/dialects/guards.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

// What DBPUT stores for an omitted item: blanks, or zeros.
Value omittedValue(const SqlType& type) {
  if (type.kind == SqlKind::Text) return Value("");
  if (type.kind == SqlKind::Binary) return Value(Cell::ofBinary(ByteBuffer(type.length)));
  if (type.kind != SqlKind::DecimalText) return Value(0);
  return Value(type.scale > 0 ? "0." + std::string(type.scale, '0') : "0");
}

}  // namespace

std::string Dialect::literal(const Cell& cell) const {
  if (cell.kind() == Cell::Kind::Text) return fmt::format("'{}'", replaceAll(cell.text(), "'", "''"));
  if (cell.kind() == Cell::Kind::Binary) return fmt::format("X'{}'", toHex(cell.bytes()));
  return describe(cell);
}

std::string Dialect::qualified(std::string_view schema, std::string_view name) const {
  return limits().hasSchemas ? fmt::format("{}.{}", schema, name) : std::string(name);
}

std::string Dialect::qualified(std::string_view schema, const Table& table) const {
  return qualified(table.kind == TableKind::Shared ? kSharedSchema : schema, table.name);
}

std::string Dialect::defaultOf(const Table& table, ColumnIndex index) const {
  const Column& column = table.columns[index];
  if (column.nullable && !column.defaultsToZero) return "";
  if (column.role == ColumnRole::Data && !table.isKeyOrLink(index)) return literal(omittedValue(column.type).cell());
  return column.role == ColumnRole::Place ? "0" : "";
}

std::string Dialect::columnDefinition(const Table& table, ColumnIndex index) const {
  const Column& column = table.columns[index];
  const std::string fallback = defaultOf(table, index);
  return fmt::format("{} {}{}{}{}", column.name, typeName(column.type), fallback.empty() ? "" : " DEFAULT ", fallback,
                     column.nullable ? "" : " NOT NULL");
}

Statements Dialect::tableParts(const Schema& schema, const Table& table) const {
  Statements parts;
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) parts.push_back(columnDefinition(table, i));
  append(parts, tableConstraints(schema, table));
  for (const Guard& guard : guardsOf(*this, table)) parts.push_back(constraintOf(guard));
  return parts;
}

std::string Dialect::createTable(const Schema& schema, const Table& table) const {
  return fmt::format("CREATE TABLE {} (\n  {}\n){}", qualified(schema.name, table),
                     join(tableParts(schema, table), ",\n  "), tableOptions(table));
}

Ddl Dialect::createViews(const Schema& schema, const Table& table) const {
  if (!table.linesView) return {};
  const std::string& name = table.linesView->name;
  const std::string query = linesQuery(schema, table, *table.linesView);
  Ddl ddl;
  ddl.add({ObjectKind::View, "", name, query},
          fmt::format("CREATE VIEW {} AS\n{}", qualified(schema.name, name), query));
  return ddl;
}

std::string Dialect::groupedLines(const Schema& schema, const Table& table, const LinesView& view,
                                  const std::string& aggregate) const {
  return fmt::format("SELECT {0},\n  {1} AS {2}\nFROM {3} GROUP BY {0}", columnList(table, view.key), aggregate,
                     table.columns[view.text].name, qualified(schema.name, table));
}

Statements Dialect::provideSchema(std::string_view schema) const {
  return limits().hasSchemas ? Statements{fmt::format("CREATE SCHEMA IF NOT EXISTS {}", schema)} : Statements();
}

std::string Dialect::provideTable(const Schema& schema, const Table& table) const {
  return createTable(schema, table).insert(std::string_view("CREATE TABLE").size(), " IF NOT EXISTS");
}

Statements Dialect::dropForeignKey(const Schema& schema, const Table& table, const Link& link) const {
  return {fmt::format("{} DROP CONSTRAINT IF EXISTS {}", alter(schema, table), link.foreignKey)};
}

std::string Dialect::dropTable(const std::string& qualifiedName) const {
  return "DROP TABLE IF EXISTS " + qualifiedName;
}
std::string Dialect::emptyTable(const std::string& qualifiedName) const { return "TRUNCATE TABLE " + qualifiedName; }

Statements Dialect::retireOtherRoles(const Schema& schema, const std::string& names) const {
  return failUnless(fmt::format("NOT EXISTS (SELECT 1 FROM {} WHERE ROLE_NAME NOT IN ({}))",
                                qualified(schema.name, catalogTable(CatalogTable::Role)), names),
                    "OT_ROLE lists a role that no class has now; drop that role and delete its row");
}

Ddl Dialect::grant(const Schema& schema, const Role& role, const TableRights& rights) const {
  const Table& table = *rights.table;
  Ddl ddl;
  std::vector<std::string> privileges;
  const auto give = [&](const std::string& privilege, const std::vector<ColumnIndex>& columns) {
    privileges.push_back(columns.empty() ? privilege : fmt::format("{} ({})", privilege, columnList(table, columns)));
    if (columns.empty()) ddl.grants.push_back({role.name, table.name, privilege});
    for (const ColumnIndex column : columns)
      ddl.grants.push_back({role.name, table.name, privilege, table.columns[column].name});
  };
  give("SELECT", rights.readsAll() ? std::vector<ColumnIndex>() : rights.read);
  if (!rights.update.empty()) give("UPDATE", rights.update);
  if (rights.addAndDelete) {
    give("INSERT", {});
    give("DELETE", {});
  }
  ddl.add(fmt::format("GRANT {} ON {} TO {}", join(privileges, ", "), qualified(schema.name, table), grantee(role)));
  return ddl;
}

Ddl Dialect::grantLinesView(const Schema& schema, const Role& role, const LinesView& view) const {
  return {.statements = {fmt::format("GRANT SELECT ON {} TO {}", qualified(schema.name, view.name), grantee(role))},
          .grants = {{role.name, view.name, "SELECT"}}};
}

std::string Dialect::alter(const Schema& schema, const Table& table) const {
  return "ALTER TABLE " + qualified(schema.name, table);
}

std::string Dialect::createIndex(const Schema& schema, const Table& table, const Index& index) const {
  return fmt::format("CREATE UNIQUE INDEX {} ON {} ({})", index.name, qualified(schema.name, table),
                     columnList(table, index.columns));
}

std::string Dialect::reference(const Schema& schema, const Table& table, const Link& link) const {
  const Table& parent = *schema.plan.find(link.parent);
  return fmt::format("FOREIGN KEY ({}) REFERENCES {} ({})", table.columns[link.column].name,
                     qualified(schema.name, parent), parent.key().name);
}

std::string Dialect::foreignKey(const Schema& schema, const Table& table, const Link& link) const {
  return fmt::format("CONSTRAINT {} {}", link.foreignKey, reference(schema, table, link));
}

std::string Dialect::parentExists(const Schema& schema, const Table& table, const Link& link) const {
  const Table& parent = *schema.plan.find(link.parent);
  return fmt::format("EXISTS (SELECT 1 FROM {} p WHERE p.{} = NEW.{})", qualified(schema.name, parent),
                     parent.key().name, table.columns[link.column].name);
}

std::string Dialect::insertMissingParent(const Schema& schema, const Table& table, const Link& link) const {
  const Table& parent = *schema.plan.find(link.parent);
  return fmt::format("INSERT INTO {} ({}) SELECT NEW.{}\n    WHERE NOT {}", qualified(schema.name, parent),
                     parent.key().name, table.columns[link.column].name, parentExists(schema, table, link));
}

std::string columnList(const Table& table, const std::vector<ColumnIndex>& columns) {
  std::vector<std::string> names;
  names.reserve(columns.size());
  for (const ColumnIndex column : columns) names.push_back(table.columns[column].name);
  return join(names, ", ");
}

std::string columnList(const Table& table) {
  std::vector<ColumnIndex> all(table.columns.size());
  std::iota(all.begin(), all.end(), 0);
  return columnList(table, all);
}

std::string precisionOf(const SqlType& type) {
  return type.scale > 0 ? fmt::format("{}, {}", type.length, type.scale) : std::to_string(type.length);
}

std::string linkColumnList(const Table& table) {
  std::vector<ColumnIndex> columns;
  for (const Link& link : table.links) columns.push_back(link.column);
  return columnList(table, columns);
}

std::vector<std::string> controlColumnNames(const Table& table) {
  std::vector<std::string> names{table.columns[table.sequenceColumn()].name};
  for (const ColumnIndex place : table.columnsWith(ColumnRole::Place)) names.push_back(table.columns[place].name);
  return names;
}

std::vector<Link> linksWithParents(const Plan& plan, const Table& table) {
  std::vector<Link> links = table.links;
  std::erase_if(links, [&](const Link& link) { return plan.find(link.parent) == nullptr; });
  return links;
}

bool hasAutomaticParent(const Plan& plan, const Link& link) {
  const Table* parent = plan.find(link.parent);
  return parent != nullptr && parent->kind == TableKind::AutomaticParent;
}

const std::vector<const Dialect*>& allDialects() {
  static const std::vector kDialects{&oracleDialect(), &sqlServerDialect(), &postgresqlDialect(), &mysqlDialect(),
                                     &sqliteDialect()};
  return kDialects;
}

const Dialect& dialectNamed(std::string_view name) {
  std::vector<std::string> names;
  for (const Dialect* dialect : allDialects()) {
    if (sameIgnoringCase(dialect->style().name, name)) return *dialect;
    names.emplace_back(dialect->style().name);
  }
  throw usageError("there is no dialect \"{}\"; choose one of {}", name, join(names, ", "));
}

}  // namespace tf
