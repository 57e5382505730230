#include "image/emulator/store/sql_reader/chain_reader.h"

#include <algorithm>
#include <utility>

namespace tf {

ChainReader::ChainReader(SqlBase& base, const Table& table, PathNumber path, SetReader& set)
    : base_(base), table_(table), path_(path), set_(set), columns_(base, table, path), headQuery_(base, table, path) {}

// A caller tends to read as much of this chain as it did of the last.
std::size_t ChainReader::takeLikelyRun() {
  constexpr std::size_t kMargin = 4;
  const std::size_t lastRun = std::max(std::exchange(run_, 0), std::exchange(earlierRun_, 0));
  const bool stoppedEarly = std::exchange(expected_, RecordNumber::None) != RecordNumber::None;
  if (lastRun == 0 || (lastRun == 1 && stoppedEarly)) return lastRun;
  return batchSizeAfter(kMargin * lastRun, table_.recordBytes);
}

// A chain that comes whole needs no query for its head. Where that query would cost a second round trip, it is sent
// along all the same, unless the caller is going through many chains that all come whole.
std::optional<ChainHead> ChainReader::head(Bytes key, const Cell& value, Counting counting) {
  constexpr std::size_t kManyChains = 8;
  const std::size_t limit = takeLikelyRun();
  const std::array parameters{value};
  const std::string& headSql = headQuery_.sql(counting);
  stretch_ = {};
  std::unique_ptr<RowReader> headRows;
  if (limit > 0) {
    const EntryQuery::Shape shape{EntryQuery::Shape::Kind::ChainEnd, path_, direction_, limit};
    const auto select = [&] {
      return RowSelection{fmt::format("t.{} = $1", columns_.key), columns_.place, direction_, limit + 1};
    };
    if (base_.connection->pipelines() && wholeChains_ < kManyChains) {
      headRows = set_.query().fetchAfter(headSql, shape, select, parameters, batch_);
    } else {
      set_.query().fetch(shape, select, parameters, batch_);
    }
    stretch_ = {0, std::min(batch_.size(), limit), 0, direction_};
    const std::optional<ChainHead> whole = headInBatch(key, limit);
    wholeChains_ = whole ? wholeChains_ + 1 : 0;
    if (whole) return whole;
  }
  if (!headRows) headRows = base_.planWatch.query(base_, headSql, parameters);
  return headQuery_.headIn(*headRows, key);
}

// If a detail has the very bytes that were asked for, its foreign key proves that the master entry exists.
std::optional<ChainHead> ChainReader::headInBatch(Bytes key, std::size_t limit) const {
  const Link& link = table_.links.at(indexOf(path_));
  if (batch_.size() == 0 || batch_.size() > limit || link.hasOrphans ||
      !sameBytes(batch_.bytes(0).subspan(table_.columns[link.column].stored.firstNibble / 2, key.size()), key))
    return std::nullopt;
  ChainHead chain{static_cast<std::uint32_t>(batch_.size()), batch_.record(0), batch_.record(batch_.size() - 1)};
  if (direction_ == Direction::Backward) std::swap(chain.first, chain.last);
  return chain;
}

// Fetches along whichever chain the record is on now. It starts one entry before the record, to learn that neighbour.
void ChainReader::fetchFrom(RecordNumber record, std::size_t limit) {
  const bool forward = direction_ == Direction::Forward;
  const auto select = [&] {
    const std::string start = fmt::format("FROM {} s WHERE s.{} = $1", columns_.table, columns_.sequence);
    const std::string before =
        fmt::format("SELECT n.{2} FROM {0} n WHERE n.{1} = s.{1} AND n.{2} {3} s.{2} ORDER BY n.{2}{4} LIMIT 1",
                    columns_.table, columns_.key, columns_.place, forward ? '<' : '>', forward ? " DESC" : "");
    return RowSelection{fmt::format("t.{0} = (SELECT s.{0} {2}) AND t.{1} {3} (SELECT coalesce(({4}), s.{1}) {2})",
                                    columns_.key, columns_.place, start, forward ? ">=" : "<=", before),
                        columns_.place, direction_, limit + 2};
  };
  stretch_ = {};
  set_.query().fetch({EntryQuery::Shape::Kind::ChainPart, path_, direction_, limit}, select,
                     std::array{Cell::ofInteger(raw(record))}, batch_);
  const std::size_t begin = batch_.size() > 0 && batch_.record(0) != record ? 1 : 0;
  stretch_ = {begin, std::min(batch_.size(), limit + 1), begin, direction_};
}

std::optional<std::size_t> ChainReader::placeInStretch(RecordNumber record) const {
  for (const std::size_t place : {stretch_.cursor + 1, stretch_.cursor, stretch_.cursor - 1, stretch_.end - 1}) {
    if (place >= stretch_.begin && place < stretch_.end && batch_.record(place) == record) return place;
  }
  return std::nullopt;
}

std::optional<FoundEntry> ChainReader::read(RecordNumber record, Direction direction) {
  direction_ = direction;
  std::optional<std::size_t> place = placeInStretch(record);
  if (!place && record != expected_) run_ = 0;
  const std::size_t limit = place ? 0 : batchSizeAfter(run_, table_.recordBytes);
  if (limit > 1) {
    fetchFrom(record, limit);
    place = placeInStretch(record);
  }
  std::optional<FoundEntry> entry = place ? batch_.entry(*place) : set_.at(record, path_);
  if (!entry) return entry;
  if (place) {
    stretch_.cursor = *place;
    if (*place > 0) entry->backward = batch_.record(*place - 1);
    if (*place + 1 < batch_.size()) entry->forward = batch_.record(*place + 1);
    if (stretch_.direction == Direction::Backward) std::swap(entry->backward, entry->forward);
  }
  expected_ = direction == Direction::Forward ? entry->forward : entry->backward;
  ++run_;
  return entry;
}

void ChainReader::forget() {
  wholeChains_ = 0;
  stretch_ = {};
  if (run_ > 0) earlierRun_ = std::exchange(run_, 0);
}

}  // namespace tf
