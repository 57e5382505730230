#include "image/emulator/store/sql_writer/written_table.h"

#include "core/base/text.h"
#include "core/dialects/call_sql.h"
#include "core/dialects/chain_keeping.h"
#include "image/mapping/plan_draft.h"

namespace tf {

WrittenTable::WrittenTable(SqlBase& base, Upkeeper& upkeeper, const Table& table)
    : base_(base),
      upkeeper_(upkeeper),
      table_(table),
      name_(base.qualified(table)),
      codec_(table),
      tieQueries_(table.links.size()) {
  std::vector<std::string> names;
  for (const Column& column : table.columns)
    names.push_back(!column.showsField() || mayRead(fieldOf(column)) ? column.name : "NULL");
  selectRows_ = fmt::format("SELECT {} FROM {} WHERE ", join(names, ", "), name_);
  selectKept_ =
      fmt::format("SELECT SEQ_NO, COLUMN_NAME, HELD_AS_ZERO, STORED_BYTES FROM {} WHERE TABLE_NAME = '{}' AND SEQ_NO ",
                  base.qualified(catalogTable(CatalogTable::Kept)), table.name);
  rowSql_ = fmt::format("{}{} = CAST($1 AS bigint)", selectRows_, sequenceName());
  keptSql_ = selectKept_ + "= CAST($1 AS bigint)";

  std::vector<std::string> marks;
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) marks.push_back(fmt::format("${}", i + 1));
  // Without the cast, SQLite 3.40 returns the number as a real if the first column is one.
  insertSql_ =
      fmt::format("INSERT INTO {0} ({1}) VALUES ({2}) ON CONFLICT ({3}) DO NOTHING RETURNING CAST({3} AS bigint)",
                  name_, columnList(table), join(marks, ", "), sequenceName());
  if (base.locksRows)
    askForUpkeep_ = " AND " + base.target->dialect().chainKeeping()->callSql()->withUpkeep(prunedMasters(), false);
}

std::vector<TableId> WrittenTable::prunedMasters() const {
  std::vector<TableId> pruned;
  for (const Link& link : table_.links) {
    if (prunes(link)) pruned.push_back(link.parent);
  }
  return pruned;
}

// A detail that was left out of the migration may still have entries with the key.
bool WrittenTable::prunes(const Link& link) const {
  const Plan& plan = base_.catalog.plan;
  return hasAutomaticParent(plan, link) &&
         plan.childrenOf(link.parent).size() >= base_.catalog.model.set(SetNumber{raw(link.parent)}).chainHeads;
}

const Set& WrittenTable::set() const { return base_.catalog.model.set(setOf(table_)); }

bool WrittenTable::mayRead(FieldNumber field) const { return base_.readable[indexOf(setOf(table_))][indexOf(field)]; }

std::string WrittenTable::upkeep(UpkeepStep step, const UpkeepArguments& arguments, ColumnIndex column) {
  return upkeeper_.run({step, &table_, column}, arguments);
}

UpkeepArguments WrittenTable::toKeep(RecordNumber record, const BytesToKeep& bytes) const {
  return {.record = record,
          .first = bytes.value.heldAsZero ? 1 : 0,
          .value = Cell::ofText(kDepartureNames.of(bytes.reason)),
          .column = table_.columns[bytes.value.column].name,
          .bytes = bytes.value.bytes};
}

std::vector<PresentRow> WrittenTable::rows(const std::string& selection, Row parameters) {
  return read(selectRows_ + selection,
              fmt::format("{}IN (SELECT {} FROM {} WHERE {})", selectKept_, sequenceName(), name_, selection),
              parameters);
}

std::vector<PresentRow> WrittenTable::read(const std::string& rowSql, const std::string& keptSql, Row parameters) {
  Connection& connection = *base_.connection;
  std::vector<PresentRow> found;
  for (const auto rows = connection.query(rowSql, parameters); rows->next();) {
    PresentRow& row = found.emplace_back();
    row.record = static_cast<RecordNumber>(rows->row()[table_.sequenceColumn()].integer());
    for (const Cell& cell : rows->row()) row.values.emplace_back(cell);
  }
  if (found.empty()) return found;

  std::map<std::int64_t, std::vector<KeptValue>> kept;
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
  return rowBy(rowSql_ + std::string(base_.session->rowLockClause(locked)), record);
}

std::optional<PresentRow> WrittenTable::rowBy(const std::string& sql, RecordNumber record) {
  std::vector<PresentRow> found = read(sql, keptSql_, std::array{Cell::ofInteger(raw(record))});
  if (found.empty()) return std::nullopt;
  return std::move(found[0]);
}

}  // namespace tf
