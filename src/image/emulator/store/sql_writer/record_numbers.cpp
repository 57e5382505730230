#include "image/emulator/store/sql_writer/record_numbers.h"

#include <sstream>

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

}  // namespace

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

void releaseRecord(WrittenTable& detail, RecordNumber record) {
  detail.upkeep(UpkeepStep::Free,
                {.record = record, .first = std::max<std::int64_t>(deleteChainHeadOf(detail).highest, raw(record))});
}

}  // namespace tf
