#include "image/sync/column_strain.h"

#include <algorithm>

namespace tf {
namespace {

bool spellsKeysInTwoStyles(const Plan& plan) {
  for (const Table& table : plan.tables) {
    for (const auto& [child, link] : plan.childrenOf(table.id)) {
      if (child->columns[link->column].stored.style != table.key().stored.style) return true;
    }
  }
  return false;
}

bool namesKey(const Plan& plan, std::string_view tableName, std::string_view columnName) {
  const auto table = std::ranges::find(plan.tables, tableName, &Table::name);
  return table != plan.tables.end() &&
         table->isKeyOrLink(std::ranges::find(table->columns, columnName, &Column::name) - table->columns.begin());
}

}  // namespace

void StrainWatch::see(Bytes entry) {
  if (sawStrain_) return;
  const Row row = codec_.decode(entry);
  sawStrain_ = std::ranges::any_of(codec_.unusual(), [&](const UnusualValue& value) {
    return table_.isKeyOrLink(value.column) || (row[value.column].isNull() && !table_.columns[value.column].nullable);
  });
}

bool holdsStrainedRows(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog) {
  const auto rows = connection.query("SELECT DISTINCT TABLE_NAME, COLUMN_NAME, HELD_AS_ZERO FROM " +
                                         dialect.qualified(catalog.schema, catalogTable(CatalogTable::Kept)),
                                     {});
  while (rows->next()) {
    const Row row = rows->row();
    if (row[2].integer() != 0 || namesKey(catalog.plan, row[0].text(), row[1].text())) return true;
  }
  return spellsKeysInTwoStyles(catalog.plan);
}

}  // namespace tf
