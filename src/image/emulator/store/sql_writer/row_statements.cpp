// Changes or deletes one row with its kept bytes. Triggers add any automatic master, and place it on a chain that it
// joins.
#include "core/base/text.h"
#include "image/emulator/store/sql_writer/written_table.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

// Which columns hold an item can depend on another item, and a guess at that one would put it in the wrong columns.
void requireConditionIsReadable(const WrittenTable& set, const Column& column) {
  if (!column.stored.condition) return;
  const std::size_t offset = column.stored.condition->offset;
  for (std::size_t i = 0; i < set.set().fields.size(); ++i) {
    const auto field = numberAt<FieldNumber>(i);
    const FieldExtent extent = set.extentOf(field);
    if (offset < extent.offset || offset >= extent.offset + extent.size || set.mayRead(field)) continue;
    throw Refusal(ConditionWord::SqlFailure,
                  fmt::format("the column {} of {} depends on the item {}, which this logon may not read", column.name,
                              set.table().name, set.base().catalog.model.item(set.set(), field).name));
  }
}

}  // namespace

Refusal thwarted(const WrittenTable& set, RecordNumber record, std::string_view outcome) {
  return Refusal(ConditionWord::SqlFailure,
                 fmt::format("record {} of {} {}, so the change is undone; look for a trigger, rule or policy on {}",
                             record, set.table().sourceName, outcome, set.name()));
}

PresentRow requireStored(WrittenTable& set, RecordNumber record, Bytes entry) {
  std::optional<PresentRow> stored = set.row(record);
  if (!stored) throw thwarted(set, record, "is not there once written");
  for (std::size_t i = 0; i < set.set().fields.size(); ++i) {
    const auto field = numberAt<FieldNumber>(i);
    const FieldExtent extent = set.extentOf(field);
    if (!set.mayRead(field) || sameBytes(extent.in(stored->entry), extent.in(entry))) continue;
    throw thwarted(
        set, record,
        fmt::format("has another {} than was written", set.base().catalog.model.item(set.set(), field).name));
  }
  return std::move(*stored);
}

std::vector<ColumnIndex> columnsToChange(const WrittenTable& set, const PresentRow& row, Bytes entry,
                                         const std::vector<FieldNumber>& fields) {
  std::vector<ColumnIndex> changed;
  for (ColumnIndex i = 0; i < set.table().columns.size(); ++i) {
    const Column& column = set.table().columns[i];
    const bool listed = column.showsField() && std::ranges::count(fields, fieldOf(column)) > 0;
    if (!listed && !column.stored.condition) continue;
    if (listed) requireConditionIsReadable(set, column);
    ColumnCodec codec(column.stored);
    const ByteBuffer before = copyOf(codec.slice(row.entry));
    const bool applies = codec.appliesTo(entry);
    if (applies != codec.appliesTo(row.entry) || (applies && !sameBytes(before, codec.slice(entry))) ||
        (listed && std::ranges::count(row.unfit, i) > 0))
      changed.push_back(i);
  }
  return changed;
}

void updateRow(WrittenTable& set, RecordNumber record, const RowImage& image, const std::vector<ColumnIndex>& columns) {
  std::vector<Cell> cells{Cell::ofInteger(raw(record))};
  std::vector<std::string> settings;
  for (const ColumnIndex column : columns) {
    cells.push_back(image.values[column].cell());
    settings.push_back(fmt::format("{} = ${}", set.table().columns[column].name, cells.size()));
  }
  set.base().connection->execute(fmt::format("UPDATE {} SET {} WHERE {} = CAST($1 AS bigint){}", set.name(),
                                             join(settings, ", "), set.sequenceName(), set.askForUpkeep()),
                                 cells);
  for (const ColumnIndex index : columns) {
    const Column& column = set.table().columns[index];
    if (const BytesToKeep* kept = image.keptFor(index)) {
      set.keep(record, *kept);
    } else if (column.role == ColumnRole::Data && !isAlwaysExact(column.stored.encoding)) {
      set.upkeep(UpkeepStep::Unkeep, {.record = record, .column = column.name});
    }
  }
}

std::vector<Value> deleteRow(WrittenTable& set, RecordNumber record) {
  // SQLite 3.40 returns a bare integer column as a real if the table's first column is one.
  std::vector<std::string> returned;
  for (const Link& link : set.table().links)
    returned.push_back(fmt::format("coalesce({}, NULL)", set.table().columns[link.column].name));
  const std::string links = join(returned, ", ");
  std::vector<Value> keys;
  for (const auto rows = set.base().connection->query(
           fmt::format("DELETE FROM {} WHERE {} = CAST($1 AS bigint){} RETURNING {}", set.name(), set.sequenceName(),
                       set.askForUpkeep(), links.empty() ? set.sequenceName() : links),
           std::array{Cell::ofInteger(raw(record))});
       rows->next();) {
    for (const Cell& cell : rows->row()) keys.emplace_back(cell);
  }
  if (set.row(record)) throw thwarted(set, record, "is still there once deleted");
  if (keys.empty()) throw Refusal(ConditionWord::NoEntry);
  keys.resize(set.table().links.size());
  set.upkeep(UpkeepStep::Forget, {.record = record});
  return keys;
}

}  // namespace tf
