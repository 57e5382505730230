#include "core/plan/drafting.h"

#include <fmt/core.h>

#include "core/plan/catalog_tables.h"

namespace tf {

NameScope objectNamesOfDraft(const NameRules& rules, const EngineLimits& limits, CatalogFormat format) {
  NameScope objects(rules, NameKind::Object);
  for (const std::string& name : ownObjectNames({.format = format})) objects.exclude(name);
  for (const Table& table : catalogTables(format)) {
    if (!limits.hasSchemas) objects.exclude(table.name);
  }
  return objects;
}

void addKeysAndNames(Table& table, NameScope& objects, const EngineLimits& limits, CatalogFormat format) {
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
  addAutomationNames(table, objects, format);
}

void addAutomationNames(Table& table, NameScope& objects, CatalogFormat format) {
  for (std::size_t i = table.triggerNames.size(); i < triggerNamesIn(format); ++i)
    table.triggerNames.push_back(objects.claim(fmt::format("{}_{}", kTriggerPrefixes.words.at(i), table.name)));
  if (format != CatalogFormat::First && table.kind == TableKind::Child && table.placeSequenceName.empty())
    table.placeSequenceName = objects.claim("S02_" + table.name);
}

}  // namespace tf
