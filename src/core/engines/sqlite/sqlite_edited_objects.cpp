#include "core/engines/sqlite/sqlite_edited_objects.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "core/base/text.h"
#include "core/dialects/sections.h"
#include "core/target/sql_text.h"

namespace tf {
namespace {

std::map<std::string, PlannedObject> plannedObjectsByName(const Plan& plan) {
  std::map<std::string, PlannedObject> byName;
  for (const PlannedObject& planned : wholeStructure(sqliteDialect(), {plan, ""}).objects)
    byName[planned.object.name] = planned;
  return byName;
}

bool isTableConstraint(const SqlTokens& part) {
  static const std::set<std::string> kLeads{"CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN"};
  return kLeads.contains(part.at(0));
}

SqlTokens withoutConstraintName(const SqlTokens& part) {
  return {part.begin() + (part.size() > 2 && part[0] == "CONSTRAINT" ? 2 : 0), part.end()};
}

// A column's clauses may come in any order.
std::multiset<std::string> wordsOfColumn(const SqlTokens& part) { return {part.begin() + 1, part.end()}; }

void compareTable(const EditedObject& table, const std::string& plannedSql, std::vector<EditedObject>& edited) {
  const auto report = [&](std::string description, bool onlyLacks) {
    edited.push_back({table.type, table.name, table.table, table.sql, std::move(description), onlyLacks});
  };
  std::map<std::string, std::multiset<std::string>> columns;
  std::set<SqlTokens> constraints;
  for (const SqlTokens& part : listedParts(sqlTokens(plannedSql))) {
    if (isTableConstraint(part)) {
      constraints.insert(withoutConstraintName(part));
    } else {
      columns[part[0]] = wordsOfColumn(part);
    }
  }
  const SqlTokens tokens = sqlTokens(table.sql);
  for (const SqlTokens& part : listedParts(tokens)) {
    if (part.empty()) continue;
    if (const auto column = columns.find(part[0]); column != columns.end()) {
      const std::multiset<std::string> words = wordsOfColumn(part);
      if (words != column->second) {
        report(fmt::format("the changed column {}.{}", table.name, join(part, " ")),
               std::ranges::includes(column->second, words));
      }
    } else if (isTableConstraint(part) && !constraints.contains(withoutConstraintName(part))) {
      report(fmt::format("constraint {} on {}", join(part, " "), table.name), false);
    }
  }
  const SqlTokens options(std::find(tokens.rbegin(), tokens.rend(), ")").base(), tokens.end());
  if (!options.empty()) report(fmt::format("the option {} of {}", join(options, " "), table.name), false);
}

}  // namespace

std::vector<EditedObject> editedObjects(Connection& connection, const Plan& plan) {
  const std::map<std::string, PlannedObject> planned = plannedObjectsByName(plan);
  std::vector<EditedObject> edited;
  for (const auto rows = connection.query(
           "SELECT type, upper(name), upper(tbl_name), sql FROM main.sqlite_master ORDER BY rowid", {});
       rows->next();) {
    const Row row = rows->row();
    const auto own = planned.find(std::string(row[1].text()));
    if (own == planned.end() || own->second.sql == row[3].text() || sameSql(own->second.sql, row[3].text())) continue;
    EditedObject object{std::string(row[0].text()), own->first, std::string(row[2].text()), std::string(row[3].text())};
    if (object.type == "table" && own->second.object.kind == ObjectKind::Table) {
      compareTable(object, own->second.sql, edited);
    } else {
      object.description = fmt::format("the changed {} {}", object.type, object.name);
      edited.push_back(std::move(object));
    }
  }
  return edited;
}

}  // namespace tf
