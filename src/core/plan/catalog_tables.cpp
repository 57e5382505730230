#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

Column text(const char* name, std::size_t length) { return {name, {SqlKind::Text, length}}; }
Column number(const char* name) { return {name, {SqlKind::Integer, 10}}; }
Column bigNumber(const char* name) { return {name, {SqlKind::BigInt, 19}}; }
Column binary(const char* name, std::size_t length) { return {name, {SqlKind::Binary, length}}; }

// The first `keyColumns` columns are the primary key.
Table support(const std::string& name, std::size_t keyColumns, std::vector<Column> columns) {
  Table table{name, TableKind::Support, std::move(columns)};
  if (keyColumns > 0) table.indexes.push_back({"I01_" + name, {}, true});
  for (ColumnIndex i = 0; i < keyColumns; ++i) table.indexes[0].columns.push_back(i);
  return table;
}

Table shared(const std::string& name, std::vector<Column> columns) {
  columns.insert(columns.begin(), text("TIBASE_NAME", 26));
  columns.push_back(text("TIMESTAMP", 14));
  return {name, TableKind::Shared, std::move(columns)};
}

std::vector<Table> defineTables() {
  constexpr std::size_t kName = 128;
  constexpr std::size_t kEntryBytes = 65535;
  return {
      support("OT_DATABASE", 0,
              {number("FORMAT_VERSION"), text("TIBASE_NAME", 26), text("STATE", 16), text("WRITTEN_BY", 32),
               text("WRITTEN_AT", 14)}),
      support("OT_DOCUMENT", 2, {text("DOCUMENT_NAME", 16), number("PART_NO"), text("CONTENT", kDocumentPartLength)}),
      support("OT_KEPT", 3,
              {text("TABLE_NAME", kName), bigNumber("SEQ_NO"), text("COLUMN_NAME", kName), text("REASON", 32),
               number("HELD_AS_ZERO"), binary("STORED_BYTES", kEntryBytes)}),
      support("OT_REJECT", 2,
              {text("TABLE_NAME", kName), bigNumber("RECORD_NO"), bigNumber("AFTER_SEQ_NO"), text("REASON", 32),
               binary("STORED_BYTES", kEntryBytes)}),
      support("OT_PASSWORD", 1, {number("CLASS_NO"), text("SCHEME", 32), binary("SALT", 16), binary("DIGEST", 32)}),
      support("OT_ROLE", 1, {number("CLASS_NO"), text("ROLE_NAME", kName)}),
      support("DOOR_SYNC", 0, {text("DBNAME", 30), number("LOGRECNUM"), text("LOGFILENAME", 30)}),
      shared("TISET", {text("TABLE_NAME", 256),
                       text("TISET_NAME", 16),
                       number("TISET_NO"),
                       text("TISET_TYPE", 1),
                       {"LAST_SEQ_NO", {SqlKind::BigInt, 20}}}),
      shared("TISET_FIELD",
             {number("TISET_NO"), number("TIFIELD_SEQ_NO"), text("COLUMN_NAME", 256), text("TIITEM_NAME", 20),
              number("TIITEM_NO"), number("TIITEM_COUNT"), text("TIITEM_TYPE", 1), number("TIITEM_LENGTH"),
              number("COLUMN_TYPE"), number("COLUMN_LENGTH")}),
      shared("TISET_KEY", {number("TISET_NO"), number("TIKEY_SEQ_NO"), text("GEN_PATHCOLUMN", 1),
                           number("TIMASTERSET_NO"), number("TIINDEX_ITEM_NO"), text("COLUMN_NAME", 256),
                           text("TIINDEX_ITEM_NAME", 20), number("TISORT_ITEM_NO")}),
      support("OT_CHAIN", 4,
              {text("TABLE_NAME", kName), number("PATH_NO"), binary("CHAIN_KEY", kEntryBytes), bigNumber("PART_NO"),
               bigNumber("ENTRIES")}),
      support("OT_FREED", 3, {text("TABLE_NAME", kName), bigNumber("FREED_NO"), bigNumber("SEQ_NO")}),
  };
}

}  // namespace

std::span<const Table> catalogTables(CatalogFormat format) {
  static const std::vector<Table> kTables = defineTables();
  return std::span(kTables).first(format == CatalogFormat::First ? raw(CatalogTable::Chain) : kTables.size());
}

const Table& catalogTable(CatalogTable which) { return catalogTables(CatalogFormat::Second)[raw(which)]; }

std::vector<const Table*> ownTables(const Plan& plan) {
  std::vector<const Table*> tables;
  for (const Table& table : plan.tables) tables.push_back(&table);
  for (const Table& table : catalogTables(plan.format)) {
    if (table.kind == TableKind::Support) tables.push_back(&table);
  }
  return tables;
}

std::vector<std::string> ownViewNames(const Plan& plan) {
  std::vector<std::string> names;
  for (const Table& table : plan.tables) {
    if (table.linesView) names.push_back(table.linesView->name);
  }
  return names;
}

std::vector<std::string> ownObjectNames(const Plan& plan) {
  std::vector<std::string> names{std::string(kKeptBytesPolicy)};
  for (const Table* table : ownTables(plan)) {
    names.push_back(table->name);
    for (const Index& index : table->indexes) names.push_back(index.name);
    for (const Link& link : table->links) names.push_back(link.foreignKey);
    if (table->kind == TableKind::Support) continue;
    names.push_back(table->sequenceName);
    if (!table->placeSequenceName.empty()) names.push_back(table->placeSequenceName);
    if (table->linesView) names.push_back(table->linesView->name);
    names.insert(names.end(), table->triggerNames.begin(), table->triggerNames.end());
  }
  return names;
}

}  // namespace tf
