#include "core/dialects/script_check.h"

#include <fmt/core.h>

#include "core/base/text.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

std::string nameLiterals(const std::vector<std::string>& names) {
  constexpr std::size_t kNamesOnALine = 6;
  std::string list;
  std::size_t count = 0;
  for (const std::string& name : names) {
    if (count > 0) list += count % kNamesOnALine == 0 ? ",\n      " : ", ";
    list += fmt::format("'{}'", name);
    ++count;
  }
  return list;
}

std::string tableLiterals(const std::vector<const Table*>& tables) {
  std::vector<std::string> names;
  for (const Table* table : tables) names.push_back(table->name);
  return nameLiterals(names);
}

std::string markedObstacle(const Dialect& dialect, std::vector<std::string> parts) {
  parts.insert(parts.begin(), fmt::format("'{}'", kObstacleMark));
  // MySQL reads || as OR, and an older SQLite has no CONCAT.
  return &dialect == &mysqlDialect() ? fmt::format("CONCAT({})", join(parts, ", ")) : join(parts, " || ");
}

}  // namespace

std::string ownTableLiterals(const Plan& plan) { return tableLiterals(ownTables(plan)); }

std::string replacedTableLiterals(const ScriptRun& run) {
  std::vector<const Table*> tables = run.replaced;
  for (const auto side : {CatalogTable::Kept, CatalogTable::Reject}) tables.push_back(&catalogTable(side));
  return tableLiterals(tables);
}

std::string ownTriggerLiterals(const ScriptRun& run) {
  std::vector<std::string> names;
  for (const Table* table : run.replaced)
    names.insert(names.end(), table->triggerNames.begin(), table->triggerNames.end());
  return names.empty() ? "''" : nameLiterals(names);
}

std::string columnLiterals(const Table& table) {
  std::vector<std::string> names;
  for (const Column& column : table.columns) names.push_back(column.name);
  return nameLiterals(names);
}

std::string othersTrigger(const Dialect& dialect, std::string_view table, std::string_view kind,
                          std::string_view name) {
  return markedObstacle(dialect, {std::string(table), fmt::format("' has the {} '", kind), std::string(name),
                                  "', which TurboFerry did not make; save and remove it, and add it after the load'"});
}

std::string othersColumn(const Dialect& dialect, std::string_view table, std::string_view name) {
  return markedObstacle(dialect, {std::string(table), "' has the column '", std::string(name),
                                  "', which TurboFerry did not make; save its values and drop it first'"});
}

std::string tableLeftBehind(const Dialect& dialect, std::string_view table) {
  return markedObstacle(dialect, {std::string(table),
                                  "' is not among the new tables, and has a foreign key to an old one; drop that key, "
                                  "or save the rows and run DROP TABLE '",
                                  std::string(table)});
}

ScriptObstacle tablesAreMissing(const Plan& plan, const std::string& ownTablesFound) {
  return {
      fmt::format("({}) < {}", ownTablesFound, ownTables(plan).size()),
      fmt::format("tables of {} are missing, or hidden from this logon; run OTBuildDB.EXECUTE first", plan.database)};
}

ScriptObstacle othersReferToTables(const Plan& plan, std::string condition) {
  return {std::move(condition),
          fmt::format("a foreign key that TurboFerry did not make refers to a table of {}; save and remove it first",
                      plan.database)};
}

Statements selectEach(const Dialect& dialect, const ScriptObstacles& obstacles, std::string_view from) {
  Statements queries;
  for (const auto& [condition, text] : obstacles) {
    queries.push_back(
        fmt::format("SELECT {}{}\n  WHERE {}", dialect.quoted(std::string(kObstacleMark) + text), from, condition));
  }
  return queries;
}

std::string checkFile(const Dialect& dialect, std::string_view settings, const Statements& queries) {
  std::string text = fmt::format("{}{}\n", dialect.style().prologue, settings);
  for (const std::string& query : queries) text += dialect.terminated(query);
  return text + std::string(dialect.style().epilogue);
}

}  // namespace tf
