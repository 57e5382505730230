#include "image/emulator/store/sql_reader/set_reader.h"

#include <algorithm>

#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

// After this many entries, a serial read is taken to be a pass through the set.
constexpr std::size_t kLongRun = 64;
// Looking up neighbours costs far more than a statement does, so little of it is done in advance.
constexpr std::size_t kMostProbed = 256;

}  // namespace

std::optional<Value> keyValueOf(const Column& column, Bytes key) {
  if (key.size() != column.stored.encoding.bytes()) return std::nullopt;
  ColumnCodec codec(column.stored);
  const Cell cell = codec.read(key).cell;
  return cell.isNull() ? std::nullopt : std::optional(Value(cell));
}

SetReader::SetReader(SqlBase& base, const Table& table, NearKeys& nearKeys)
    : base_(base),
      table_(table),
      nearKeys_(nearKeys),
      qualifiedName_(base.qualified(table)),
      sequence_(table.columns[table.sequenceColumn()].name),
      paths_(table.links.size()),
      query_(base, table, base.readable.at(indexOf(setOf(table))), nearKeys) {
  for (std::size_t i = 0; i < paths_.size(); ++i) {
    if (base.readable[indexOf(setOf(table))].at(indexOf(fieldOf(table.columns[table.links[i].column]))))
      paths_[i].emplace(base, table, numberAt<PathNumber>(i));
  }
}

const PathColumns* SetReader::columnsOf(std::optional<PathNumber> path) const {
  if (!path) return nullptr;
  const std::optional<PathColumns>& columns = paths_.at(indexOf(*path));
  return columns ? &*columns : nullptr;
}

FoundEntry SetReader::withSynonyms(FoundEntry entry) const {
  entry.synonyms = table_.keyColumn ? 1 : 0;
  return entry;
}

std::optional<FoundEntry> SetReader::at(RecordNumber record, std::optional<PathNumber> path) {
  const auto select = [&] {
    return RowSelection{
        .condition = fmt::format("t.{} = $1", sequence_), .order = sequence_, .neighbours = columnsOf(path)};
  };
  query_.fetch({EntryQuery::Shape::Kind::Record, path}, select, std::array{Cell::ofInteger(raw(record))}, single_);
  if (single_.size() == 0) return std::nullopt;
  return withSynonyms(single_.entry(0));
}

// Different bytes can have one SQL value, as a signed and an unsigned 5 do. Only the bytes that the row was stored with
// are its key.
bool SetReader::fetchByKey(Bytes key, const std::optional<Value>& value) {
  const Column& column = table_.key();
  if (!value) return false;
  const auto select = [&] { return RowSelection{fmt::format("t.{} = $1", column.name), column.name}; };
  query_.fetch({EntryQuery::Shape::Kind::Key}, select, std::array{value->cell()}, single_);
  return single_.size() > 0 && sameBytes(single_.bytes(0).subspan(column.stored.firstNibble / 2, key.size()), key);
}

std::optional<FoundEntry> SetReader::byKey(Bytes key) {
  if (!fetchByKey(key, keyValueOf(table_.key(), key)) && !fetchByKey(key, nearKeys_.valueOf(table_.id, key)))
    return std::nullopt;
  return withSynonyms(single_.entry(0));
}

std::optional<FoundEntry> SetReader::serial(RecordNumber from, std::optional<PathNumber> path, Direction direction) {
  if (from != scan_.last || path != scan_.path || direction != scan_.direction) {
    forget();
    scan_ = {path, direction, from};
  }
  if (scan_.next >= ahead_.size()) fetchAhead();
  if (ahead_.size() == 0) {
    forget();
    return std::nullopt;
  }
  FoundEntry entry = withSynonyms(ahead_.entry(scan_.next));
  ++scan_.next;
  ++scan_.run;
  scan_.last = entry.record;
  if (!scan_.links) return entry;
  if (!scan_.links->covers(entry.record)) return at(entry.record, path);
  scan_.links->fillIn(entry);
  return entry;
}

void SetReader::fetchAhead() {
  const PathColumns* path = columnsOf(scan_.path);
  if (path != nullptr) considerLinkTable(*path);
  const std::optional<PathNumber> probed = scan_.links ? std::nullopt : scan_.path;
  const bool forward = scan_.direction == Direction::Forward;
  const bool probes = columnsOf(probed) != nullptr;
  const std::size_t limit = std::min(batchSizeAfter(scan_.run, table_.recordBytes), probes ? kMostProbed : SIZE_MAX);
  const auto select = [&] {
    return RowSelection{fmt::format("t.{} {} $1", sequence_, forward ? '>' : '<'), sequence_, scan_.direction, limit,
                        columnsOf(probed)};
  };
  const std::int64_t start = forward ? INT64_MIN : INT64_MAX;
  const std::array from{Cell::ofInteger(scan_.last == RecordNumber::None ? start : raw(scan_.last))};
  scan_.next = SIZE_MAX;
  const bool swept = scan_.run >= kLongRun && !probes && query_.sweep(from[0], scan_.direction, limit, ahead_);
  if (!swept) query_.fetch({EntryQuery::Shape::Kind::Serial, probed, scan_.direction, limit}, select, from, ahead_);
  scan_.next = 0;
}

void SetReader::considerLinkTable(const PathColumns& path) {
  if (scan_.links || scan_.run < kLongRun) return;
  if (!scan_.highest) {
    const std::int64_t highest =
        base_.connection->integer(fmt::format("SELECT max({}) FROM {}", sequence_, qualifiedName_));
    scan_.highest = static_cast<RecordNumber>(std::clamp<std::int64_t>(highest, 0, INT32_MAX));
  }
  const RecordNumber highest = *scan_.highest;
  if (LinkTable::paysOff(scan_.run, highest))
    scan_.links.emplace(*base_.connection, path, highest, LinkTable::cheapestSource(base_.target->dialect(), highest));
}

SetFill SetReader::fill() {
  const auto rows = base_.connection->query(
      fmt::format("SELECT (SELECT count(*) FROM {0}), (SELECT max({1}) FROM {0})", qualifiedName_, sequence_), {});
  if (!rows->next()) return {};
  return {static_cast<std::uint32_t>(rows->row()[0].integer()), recordNumberOf(rows->row()[1], table_)};
}

void SetReader::forget() {
  ahead_.clear();
  query_.forget();
  scan_ = {};
}

}  // namespace tf
