// Gives a new entry its record number and inserts its row, and keeps the delete chain from which numbers are reused.
#include <sstream>

#include "core/dialects/call_sql.h"
#include "image/emulator/store/sql_writer/written_table.h"

namespace tf {
namespace {

struct DeleteChainHead {
  std::int64_t latest = 0;
  // The second format does without it.
  std::int64_t highest = 0;
};

bool hasFirstFormat(const WrittenTable& set) { return set.base().catalog.plan.format == CatalogFormat::First; }

DeleteChainHead deleteChainHeadOf(const WrittenTable& set) {
  if (set.set().isMaster()) return {};
  const Catalog catalog = set.base().liveCatalog();
  if (!hasFirstFormat(set)) {
    return {set.base().connection->integer(
        fmt::format("SELECT SEQ_NO FROM {} WHERE TABLE_NAME = $1 ORDER BY FREED_NO DESC LIMIT 1",
                    catalog.nameOf(CatalogTable::Freed)),
        textRow(set.table().name))};
  }
  DeleteChainHead head;
  std::istringstream(catalog.lastPartOf(deleteChainDocument(set.table()))) >> head.latest >> head.highest;
  return head;
}

Refusal outOfRecords(const WrittenTable& set) {
  return Refusal(ConditionWord::SetFull,
                 fmt::format("{} has used every record number up to {}", set.table().sourceName, INT32_MAX));
}

std::int64_t highestInUse(const WrittenTable& set) {
  return set.base().connection->integer(fmt::format("SELECT max({}) FROM {}", set.sequenceName(), set.name()));
}

// The row's number, or nothing if plain SQL has taken it. NULL, and any request, leave the number to the engine.
std::optional<std::int64_t> insertUnlessTaken(const WrittenTable& set, const RowImage& image, const Cell& number) {
  std::vector<Cell> cells;
  cells.reserve(image.values.size());
  for (ColumnIndex i = 0; i < image.values.size(); ++i) {
    const ColumnRole role = set.table().columns[i].role;
    const bool lacksPlace = role == ColumnRole::Place && image.values[i].cell().isNull();
    cells.push_back(role == ColumnRole::Sequence ? number : lacksPlace ? Cell::ofInteger(0) : image.values[i].cell());
  }
  std::optional<std::int64_t> inserted;
  for (const auto rows = set.base().connection->query(set.insertSql(), cells); rows->next();)
    inserted = rows->row()[0].integer();
  return inserted;
}

// The first format does not store the high-water mark: each number up to it is in use, on the delete chain, or no
// higher than the last one migrated. So a rollback leaves no gap, as a sequence would.
RecordNumber claimRecord(WrittenTable& set, RecordChoice choice) {
  const DeleteChainHead head = deleteChainHeadOf(set);
  if (head.latest <= 0 || !reusesFreedRecords(set.table(), choice)) {
    const std::int64_t mark = std::max({highestInUse(set), head.highest, raw(set.table().lastSequence)});
    if (mark < INT32_MAX) return static_cast<RecordNumber>(mark + 1);
    if (head.latest <= 0) throw outOfRecords(set);
  }
  set.upkeep(UpkeepStep::Reuse, {});
  return static_cast<RecordNumber>(head.latest);
}

RecordNumber insertInFirstFormat(WrittenTable& set, const RowImage& image, RecordChoice choice) {
  for (RecordNumber taken = RecordNumber::None;;) {
    const RecordNumber record = claimRecord(set, choice);
    set.upkeep(UpkeepStep::Forget, {.record = record});
    if (insertUnlessTaken(set, image, Cell::ofInteger(raw(record)))) return record;
    if (record == taken && choice == RecordChoice::HighWaterMark)
      throw thwarted(set, record, "is not there once written");
    if (record == taken) choice = RecordChoice::HighWaterMark;
    taken = record;
  }
}

Cell numberToAskFor(WrittenTable& set, bool reuses) {
  if (set.set().isMaster()) return {};
  if (set.base().locksRows) return Cell::ofInteger(RecordRequest{reuses}.number());
  const std::int64_t latest = reuses ? deleteChainHeadOf(set).latest : 0;
  if (latest <= 0) return {};
  set.upkeep(UpkeepStep::Reuse, {.record = static_cast<RecordNumber>(latest)});
  return Cell::ofInteger(latest);
}

// Plain SQL may have given its own rows a few freed numbers, or any amount of those that the sequence has yet to reach.
RecordNumber insertInSecondFormat(WrittenTable& set, const RowImage& image, RecordChoice choice) {
  constexpr int kTries = 4;
  const bool reuses = reusesFreedRecords(set.table(), choice);
  std::optional<std::int64_t> number;
  for (int tries = 0; !number && tries < kTries; ++tries)
    number = insertUnlessTaken(set, image, numberToAskFor(set, reuses));
  std::int64_t next = 0;
  for (int tries = 0; !number && tries < kTries; ++tries) {
    next = highestInUse(set) + 1;
    number = insertUnlessTaken(set, image, Cell::ofInteger(next));
  }
  if (!number) throw thwarted(set, static_cast<RecordNumber>(next), "is not there once written");
  if (*number > INT32_MAX) throw outOfRecords(set);
  const auto record = static_cast<RecordNumber>(*number);
  set.upkeep(UpkeepStep::Forget, {.record = record});
  return record;
}

}  // namespace

// Without a column for its places, a chain is in the order of its record numbers.
bool reusesFreedRecords(const Table& table, RecordChoice choice) {
  return choice == RecordChoice::LastDeleted &&
         std::ranges::all_of(table.links, [](const Link& link) { return link.placeColumn.has_value(); });
}

// Plain SQL leaves the kept bytes of a row that it deletes, so any that the number has are forgotten.
RecordNumber insertRow(WrittenTable& set, const RowImage& image, RecordChoice choice) {
  const RecordNumber record =
      hasFirstFormat(set) ? insertInFirstFormat(set, image, choice) : insertInSecondFormat(set, image, choice);
  for (const BytesToKeep& bytes : image.kept) set.keep(record, bytes);
  return record;
}

void releaseRecord(WrittenTable& detail, RecordNumber record) {
  const std::int64_t highest = hasFirstFormat(detail) ? deleteChainHeadOf(detail).highest : 0;
  detail.upkeep(UpkeepStep::Free, {.record = record, .first = std::max<std::int64_t>(highest, raw(record))});
}

}  // namespace tf
