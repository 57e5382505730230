#include "core/dialects/trigger_parts.h"

#include <fmt/core.h>

#include <set>

#include "core/base/text.h"
#include "core/dialects/formulas.h"

namespace tf {

std::vector<ColumnIndex> columnsThatPlace(const Table& table, const Link& link) {
  std::vector<ColumnIndex> columns{link.column};
  if (link.sortField) std::ranges::copy(table.columnsOf(*link.sortField), std::back_inserter(columns));
  return columns;
}

std::vector<ColumnIndex> watchedColumns(const Table& table) {
  std::set<ColumnIndex> columns;
  for (const Link& link : table.links)
    std::ranges::copy(columnsThatPlace(table, link), std::inserter(columns, columns.end()));
  for (const ColumnIndex derived : table.columnsWith(ColumnRole::Derived))
    std::ranges::copy(sourcesOf(table, derived), std::inserter(columns, columns.end()));
  return {columns.begin(), columns.end()};
}

std::string anyChanged(const Table& table, const std::vector<ColumnIndex>& columns, std::string_view differs) {
  std::vector<std::string> tests;
  for (const ColumnIndex index : columns) {
    const Column& column = table.columns[index];
    tests.push_back(fmt::format("NEW.{0} {1} OLD.{0}", column.name, table.isKeyOrLink(index) ? "<>" : differs));
  }
  return tests.size() == 1 ? tests[0] : "(" + join(tests, " OR ") + ")";
}

// No table's name has a dollar sign, so the alias cannot hide the parent.
std::string hasChildren(const Dialect& dialect, const Schema& schema, const Table& parent, std::string_view key) {
  std::vector<std::string> tests;
  for (const auto& [child, link] : schema.plan.childrenOf(parent.id)) {
    tests.push_back(fmt::format("EXISTS (SELECT 1 FROM {} child$ WHERE child$.{} = {})",
                                dialect.qualified(schema.name, *child), child->columns[link->column].name, key));
  }
  return tests.empty() ? "1 = 0" : join(tests, " OR ");
}

std::string bodyLines(const Statements& statements) {
  std::string lines;
  for (const std::string& statement : statements) lines += fmt::format("  {};\n", statement);
  return lines;
}

std::string castFor(const Dialect& dialect, const Column& column, std::string_view value) {
  const std::string type = dialect.typeName(column.type);
  return fmt::format("CAST({} AS {})", value, type.substr(0, type.find(" COLLATE")));
}

}  // namespace tf
