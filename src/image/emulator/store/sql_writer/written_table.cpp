#include "image/emulator/store/sql_writer/written_table.h"

#include "core/base/text.h"
#include "image/mapping/plan_draft.h"

namespace tf {

WrittenTable::WrittenTable(SqlBase& base, Upkeeper& upkeeper, const Table& table)
    : base_(base), upkeeper_(upkeeper), table_(table), name_(base.qualified(table)), codec_(table) {
  std::vector<std::string> names;
  for (const Column& column : table.columns)
    names.push_back(!column.showsField() || mayRead(fieldOf(column)) ? column.name : "NULL");
  readableColumns_ = join(names, ", ");
}

const Set& WrittenTable::set() const { return base_.catalog.model.set(setOf(table_)); }

bool WrittenTable::mayRead(FieldNumber field) const { return base_.readable[indexOf(setOf(table_))][indexOf(field)]; }

std::string WrittenTable::upkeep(UpkeepStep step, const UpkeepArguments& arguments, ColumnIndex column) {
  return upkeeper_.run({step, &table_, column}, arguments);
}

void WrittenTable::keep(RecordNumber record, const BytesToKeep& bytes) {
  upkeep(UpkeepStep::Keep, {.record = record,
                            .first = bytes.value.heldAsZero ? 1 : 0,
                            .value = Cell::ofText(kDepartureNames.of(bytes.reason)),
                            .column = table_.columns[bytes.value.column].name,
                            .bytes = bytes.value.bytes});
}

std::vector<PresentRow> WrittenTable::rows(const std::string& selection, Row parameters) {
  Connection& connection = *base_.connection;
  const std::string from = fmt::format("FROM {} WHERE {}", name_, selection);
  std::vector<PresentRow> found;
  for (const auto rows = connection.query(fmt::format("SELECT {} {}", readableColumns_, from), parameters);
       rows->next();) {
    PresentRow& row = found.emplace_back();
    row.record = static_cast<RecordNumber>(rows->row()[table_.sequenceColumn()].integer());
    for (const Cell& cell : rows->row()) row.values.emplace_back(cell);
  }
  if (found.empty()) return found;

  std::map<std::int64_t, std::vector<KeptValue>> kept;
  const std::string keptSql = fmt::format(
      "SELECT SEQ_NO, COLUMN_NAME, HELD_AS_ZERO, STORED_BYTES FROM {} WHERE TABLE_NAME = '{}' AND SEQ_NO IN (SELECT {} "
      "{})",
      base_.qualified(catalogTable(CatalogTable::Kept)), table_.name, sequenceName(), from);
  for (const auto rows = connection.query(keptSql, parameters); rows->next();) {
    const Row row = rows->row();
    const auto column = std::ranges::find(table_.columns, row[1].text(), &Column::name) - table_.columns.begin();
    kept[row[0].integer()].push_back({static_cast<ColumnIndex>(column), row[2].integer() != 0, copyOf(row[3].bytes())});
  }

  std::vector<Cell> cells(table_.columns.size());
  for (PresentRow& row : found) {
    std::ranges::transform(row.values, cells.begin(), &Value::cell);
    row.entry.resize(table_.recordBytes);
    codec_.rebuild(cells, kept[raw(row.record)], row.entry);
    for (const Misfit& misfit : codec_.misfits()) {
      if (misfit.fit == Fit::Impossible && mayRead(fieldOf(table_.columns[misfit.column])))
        row.unfit.push_back(misfit.column);
    }
  }
  return found;
}

std::optional<PresentRow> WrittenTable::lockedRow(RecordNumber record, LockedRows locked) {
  std::vector<PresentRow> found =
      rows(fmt::format("{} = CAST($1 AS bigint){}", sequenceName(), base_.session->rowLockClause(locked)),
           std::array{Cell::ofInteger(raw(record))});
  if (found.empty()) return std::nullopt;
  return std::move(found[0]);
}

}  // namespace tf
