#include "core/engines/postgresql/pg_changed_definitions.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "core/base/text.h"
#include "core/engines/postgresql/pg_structure.h"
#include "core/target/sql_text.h"

namespace tf {
namespace {

void addChangedColumns(std::vector<std::string>& changes, const std::string& table,
                       const std::vector<ColumnShape>& planned, const std::vector<ColumnShape>& live) {
  for (const ColumnShape& wanted : planned) {
    const auto found = std::ranges::find(live, wanted.name, &ColumnShape::name);
    if (found == live.end()) continue;
    for (const auto& [same, what] : {std::pair(sameSql(found->fallback, wanted.fallback), "default"),
                                     {sameSql(found->type, wanted.type), "type"},
                                     {found->nullable == wanted.nullable, "NOT NULL"}}) {
      if (!same)
        changes.push_back(fmt::format("the changed {} on column {} of table {}", what, lowerCase(wanted.name), table));
    }
  }
}

}  // namespace

std::vector<std::string> changedDefinitions(Connection& connection, const Plan& plan, const Tables& tables) {
  const std::string searchPath = connection.texts("SHOW search_path").at(0);
  const Plan noSequences;
  const Structure live = inspectPostgresql(connection, {noSequences, plan.schema}, {});
  const Structure planned = plannedPostgresqlStructure(connection, {plan, plan.schema}, {});
  // The inspection changed it, and users' triggers may yet fire in this transaction.
  connection.execute("SELECT set_config('search_path', $1, true)", textRow(searchPath));
  std::vector<std::string> changes;
  std::set<std::string> names;
  for (const Table* table : tables) {
    for (const Link& link : table->links) names.insert(link.foreignKey);
    if (table->linesView) names.insert(table->linesView->name);
    if (const auto columns = live.columns.find(table->name); columns != live.columns.end())
      addChangedColumns(changes, lowerCase(plan.schema + "." + table->name), planned.columns.at(table->name),
                        columns->second);
  }
  std::map<std::pair<ObjectKind, std::string>, std::string> definitions;
  for (const SchemaObject& object : planned.objects) {
    if (names.contains(object.name)) definitions[{object.kind, object.name}] = object.definition;
  }
  for (const SchemaObject& object : live.objects) {
    const auto wanted = definitions.find({object.kind, object.name});
    if (wanted != definitions.end() && !sameSql(wanted->second, object.definition))
      changes.push_back(fmt::format("the changed {} {}", kObjectKindNames.of(object.kind), lowerCase(object.name)));
  }
  return changes;
}

}  // namespace tf
