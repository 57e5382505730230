#include "image/emulator/store/sql_reader/tableless_master.h"

#include <algorithm>

#include "image/emulator/store/sql_reader/master_keys.h"
#include "image/emulator/store/sql_reader/set_reader.h"
#include "image/mapping/plan_draft.h"

namespace tf {

const std::vector<ByteBuffer>& TablelessMaster::keys() {
  if (!isCurrent_) keys_ = keysOfDetails(base_, master_);
  isCurrent_ = true;
  return keys_;
}

std::optional<FoundEntry> TablelessMaster::at(RecordNumber record) {
  if (record == RecordNumber::None || raw(record) > keys().size()) return std::nullopt;
  entry_ = keys_[indexOf(record)];
  return FoundEntry{.record = record, .bytes = entry_, .synonyms = 1};
}

std::optional<FoundEntry> TablelessMaster::serial(RecordNumber from, Direction direction) {
  if (direction == Direction::Forward) return at(RecordNumber{raw(from) + 1});
  const RecordNumber last = fill().highest;
  return at(from == RecordNumber::None ? last : std::min(last, RecordNumber{raw(from) - 1}));
}

std::optional<FoundEntry> TablelessMaster::byKey(Bytes key) {
  const std::vector<ByteBuffer>& all = keys();
  const auto found = std::lower_bound(all.begin(), all.end(), copyOf(key));
  if (found == all.end() || !sameBytes(*found, key)) return std::nullopt;
  return at(numberAt<RecordNumber>(found - all.begin()));
}

SetFill TablelessMaster::fill() {
  const auto count = static_cast<std::uint32_t>(keys().size());
  return {count, RecordNumber{count}};
}

bool anyDetailHasKey(SqlBase& base, SetNumber master, Bytes key) {
  const std::vector<ChildLink> children = base.catalog.plan.childrenOf(tableOf(master));
  return std::any_of(children.begin(), children.end(), [&](const ChildLink& child) {
    const Table& detail = *child.child;
    const Column& column = detail.columns[child.link->column];
    const std::optional<Value> value = keyValueOf(column, key);
    if (!value || !base.readable.at(indexOf(setOf(detail))).at(indexOf(fieldOf(column)))) return false;
    const std::string table = base.qualified(detail);
    return base.connection->integer(fmt::format("SELECT 1 FROM {} WHERE {} = $1 LIMIT 1", table, column.name),
                                    std::array{value->cell()}) != 0;
  });
}

}  // namespace tf
