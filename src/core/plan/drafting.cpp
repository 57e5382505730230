#include "core/plan/drafting.h"

#include <fmt/core.h>

#include "core/plan/catalog_tables.h"

namespace tf {

NameScope objectNamesOfDraft(const NameRules& rules, const EngineLimits& limits) {
  NameScope objects(rules, NameKind::Object);
  for (const std::string& name : ownObjectNames(Plan())) objects.exclude(name);
  for (const Table& table : catalogTables()) {
    if (!limits.hasSchemas) objects.exclude(table.name);
  }
  return objects;
}

void addKeysAndNames(Table& table, NameScope& objects, const EngineLimits& limits) {
  const auto addIndex = [&](std::vector<ColumnIndex> columns, bool primary) {
    table.indexes.push_back(
        {objects.claim(fmt::format("I{:02}_{}", table.indexes.size() + 1, table.name)), std::move(columns), primary});
  };
  if (table.keyColumn) addIndex({*table.keyColumn}, true);
  for (Link& link : table.links) {
    addIndex({link.column, link.placeColumn.value_or(table.sequenceColumn())}, false);
    link.foreignKey = objects.claim(fmt::format("F{:02}_{}", table.indexes.size(), table.name));
  }
  if (!limits.sequenceIsRowId) addIndex({table.sequenceColumn()}, !table.keyColumn);
  table.sequenceName = objects.claim("S01_" + table.name);
  for (std::size_t i = 0; i < table.triggerNames.size(); ++i) {
    table.triggerNames.at(i) = objects.claim(fmt::format("{}_{}", kTriggerPrefixes.words.at(i), table.name));
  }
}

}  // namespace tf
