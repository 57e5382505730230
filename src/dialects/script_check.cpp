#include "dialects/script_check.h"

#include <fmt/core.h>

#include "base/text.h"
#include "relational/catalog_tables.h"

namespace tf {

std::string ownTableLiterals(const Plan& plan) {
  constexpr std::size_t kNamesOnALine = 6;
  std::string list;
  std::size_t count = 0;
  for (const Table* table : ownTables(plan)) {
    if (count > 0) list += count % kNamesOnALine == 0 ? ",\n      " : ", ";
    list += fmt::format("'{}'", table->name);
    ++count;
  }
  return list;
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
