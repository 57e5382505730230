// Writes one row with its kept bytes. Triggers add any automatic master, and put it last on a chain that it joins.
#include <sstream>

#include "core/base/text.h"
#include "image/emulator/store/sql_writer/written_table.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

struct DeleteChainHead {
  std::int64_t latest = 0;
  std::int64_t highest = 0;
};

DeleteChainHead deleteChainHeadOf(const WrittenTable& set) {
  if (set.set().isMaster()) return {};
  DeleteChainHead head;
  std::istringstream(set.base().liveCatalog().lastPartOf(deleteChainDocument(set.table()))) >> head.latest >>
      head.highest;
  return head;
}

// Without a column for its places, a chain is in the order of its record numbers.
bool chainsAllowReuse(const Table& table) {
  return std::ranges::all_of(table.links, [](const Link& link) { return link.placeColumn.has_value(); });
}

// The number for a new entry. One from the delete chain is taken off that chain, but plain SQL may have used it since.
// The high-water mark is not stored: each number up to it is in use, on the delete chain, or no higher than the last
// one migrated. So a rollback leaves no gap, as a sequence would. Throws a Refusal when the numbers run out.
RecordNumber claimRecord(WrittenTable& set, RecordChoice choice) {
  const DeleteChainHead head = deleteChainHeadOf(set);
  if (head.latest <= 0 || choice == RecordChoice::HighWaterMark || !chainsAllowReuse(set.table())) {
    const std::int64_t inUse =
        set.base().connection->integer(fmt::format("SELECT max({}) FROM {}", set.sequenceName(), set.name()));
    const std::int64_t mark = std::max({inUse, head.highest, raw(set.table().lastSequence)});
    if (mark < INT32_MAX) return static_cast<RecordNumber>(mark + 1);
    if (head.latest <= 0) {
      throw Refusal(ConditionWord::SetFull,
                    fmt::format("{} has used every record number up to {}", set.table().sourceName, INT32_MAX));
    }
  }
  set.upkeep(UpkeepStep::Reuse, {});
  return static_cast<RecordNumber>(head.latest);
}

// False if plain SQL has taken the row's number.
bool insertUnlessTaken(const WrittenTable& set, const RowImage& image) {
  std::vector<std::string> marks;
  std::vector<Cell> cells;
  for (ColumnIndex i = 0; i < image.values.size(); ++i) {
    const bool goesLast = set.table().columns[i].role == ColumnRole::Place && image.values[i].cell().isNull();
    cells.push_back(goesLast ? Cell::ofInteger(0) : image.values[i].cell());
    marks.push_back(fmt::format("${}", i + 1));
  }
  const std::string sql = fmt::format("INSERT INTO {0} ({1}) VALUES ({2}) ON CONFLICT ({3}) DO NOTHING RETURNING {3}",
                                      set.name(), columnList(set.table()), join(marks, ", "), set.sequenceName());
  return !set.base().connection->texts(sql, cells).empty();
}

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

Refusal thwarted(const WrittenTable& set, RecordNumber record, std::string_view outcome) {
  return Refusal(ConditionWord::SqlFailure,
                 fmt::format("record {} of {} {}, so the change is undone; look for a trigger, rule or policy on {}",
                             record, set.table().sourceName, outcome, set.name()));
}

std::vector<PresentRow> rowNumbered(WrittenTable& set, RecordNumber record) {
  return set.rows(set.sequenceName() + " = CAST($1 AS bigint)", std::array{Cell::ofInteger(raw(record))});
}

}  // namespace

void requireStored(WrittenTable& set, RecordNumber record, Bytes entry) {
  const std::vector<PresentRow> stored = rowNumbered(set, record);
  if (stored.empty()) throw thwarted(set, record, "is not there once written");
  for (std::size_t i = 0; i < set.set().fields.size(); ++i) {
    const auto field = numberAt<FieldNumber>(i);
    const FieldExtent extent = set.extentOf(field);
    if (!set.mayRead(field) || sameBytes(extent.in(stored[0].entry), extent.in(entry))) continue;
    throw thwarted(
        set, record,
        fmt::format("has another {} than was written", set.base().catalog.model.item(set.set(), field).name));
  }
}

RecordNumber insertRow(WrittenTable& set, RowImage& image, RecordChoice choice) {
  for (RecordNumber taken = RecordNumber::None;;) {
    const RecordNumber record = claimRecord(set, choice);
    // Plain SQL leaves the kept bytes of a row that it deletes.
    set.upkeep(UpkeepStep::Forget, {.record = record});
    image.values[set.table().sequenceColumn()] = Value(std::int64_t{raw(record)});
    if (insertUnlessTaken(set, image)) {
      for (const BytesToKeep& bytes : image.kept) set.keep(record, bytes);
      return record;
    }
    if (record == taken && choice == RecordChoice::HighWaterMark)
      throw thwarted(set, record, "is not there once written");
    if (record == taken) choice = RecordChoice::HighWaterMark;
    taken = record;
  }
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
  set.base().connection->execute(fmt::format("UPDATE {} SET {} WHERE {} = CAST($1 AS bigint)", set.name(),
                                             join(settings, ", "), set.sequenceName()),
                                 cells);
  for (const ColumnIndex index : columns) {
    const Column& column = set.table().columns[index];
    const auto kept = std::ranges::find(image.kept, index, [](const BytesToKeep& bytes) { return bytes.value.column; });
    if (kept != image.kept.end()) {
      set.keep(record, *kept);
    } else if (column.role == ColumnRole::Data && !isAlwaysExact(column.stored.encoding)) {
      set.upkeep(UpkeepStep::Unkeep, {.record = record, .column = column.name});
    }
  }
}

std::vector<Value> deleteRow(WrittenTable& set, RecordNumber record) {
  const std::string links = linkColumnList(set.table());
  std::vector<Value> keys;
  for (const auto rows = set.base().connection->query(
           fmt::format("DELETE FROM {} WHERE {} = CAST($1 AS bigint) RETURNING {}", set.name(), set.sequenceName(),
                       links.empty() ? set.sequenceName() : links),
           std::array{Cell::ofInteger(raw(record))});
       rows->next();) {
    for (const Cell& cell : rows->row()) keys.emplace_back(cell);
  }
  if (!rowNumbered(set, record).empty()) throw thwarted(set, record, "is still there once deleted");
  if (keys.empty()) throw Refusal(ConditionWord::NoEntry);
  keys.resize(set.table().links.size());
  set.upkeep(UpkeepStep::Forget, {.record = record});
  return keys;
}

void releaseRecord(WrittenTable& detail, RecordNumber record) {
  detail.upkeep(UpkeepStep::Free,
                {.record = record, .first = std::max<std::int64_t>(deleteChainHeadOf(detail).highest, raw(record))});
}

}  // namespace tf
