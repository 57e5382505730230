#include "image/emulator/store/sql_reader/link_table.h"

#include <algorithm>
#include <tuple>
#include <unordered_map>
#include <utility>

namespace tf {
namespace {

// A page's rows are all in memory at once.
constexpr std::size_t kLinksPerPage = 16384;
// Sorting takes 16 bytes a record for a while, and a copy of each key that is not a small number.
constexpr std::size_t kMostRecordsSorted = std::size_t{8} << 20;

// Gives equal keys one number.
class ChainNumbers {
 public:
  std::uint32_t of(const Cell& key) {
    if (key.kind() == Cell::Kind::Integer && key.integer() >= 0 && key.integer() < kFirstGiven)
      return static_cast<std::uint32_t>(key.integer());
    spelling_.assign(key.text());
    if (!key.borrows()) {
      // A real +0 and -0 are one key, although their bits differ.
      const std::int64_t bits = key.real() != 0 ? std::bit_cast<std::int64_t>(key.real()) : key.integer();
      spelling_.assign(reinterpret_cast<const char*>(&bits), sizeof bits);
    }
    spelling_ += static_cast<char>(key.kind());
    return given_.try_emplace(spelling_, kFirstGiven + static_cast<std::uint32_t>(given_.size())).first->second;
  }

 private:
  static constexpr std::uint32_t kFirstGiven = std::uint32_t{1} << 31;
  std::unordered_map<std::string, std::uint32_t> given_;
  std::string spelling_;
};

struct ChainMember {
  std::int64_t place;
  std::uint32_t chain;
  RecordNumber record;
};

std::vector<ChainMember> membersInRecordOrder(Connection& connection, const PathColumns& path, std::size_t expected) {
  const std::unique_ptr<ScanPages> pages = connection.pages({{path.key, path.place + " + 0", path.sequence},
                                                             path.table,
                                                             path.sequence + " > $1",
                                                             path.sequence,
                                                             kLinksPerPage},
                                                            INT64_MIN);
  std::vector<ChainMember> members;
  members.reserve(expected);
  ChainNumbers chains;
  for (bool hasRows = true; std::exchange(hasRows, false);) {
    // A scan gives up only if its index is gone, and the order of sequence numbers is always to be had.
    std::ignore = pages->visitNext([&](Row row) {
      hasRows = true;
      if (!row[0].isNull())
        members.push_back({row[1].integer(), chains.of(row[0]), static_cast<RecordNumber>(row[2].integer())});
    });
  }
  return members;
}

}  // namespace

bool LinkTable::paysOff(std::size_t run, RecordNumber highest) {
  constexpr std::size_t kLinksPerProbe = 128;
  constexpr std::size_t kMostRecords = std::size_t{32} << 20;
  return raw(highest) <= kMostRecords && run * kLinksPerProbe >= raw(highest);
}

// Where the sequence number is the row id, the path's index holds it, and can be read alone. Elsewhere the engine would
// visit another page of the table for each index entry, so it is quicker to read the table and sort here.
LinkTable::Source LinkTable::cheapestSource(const Dialect& dialect, RecordNumber highest) {
  if (dialect.limits().sequenceIsRowId) return Source::WholeIndex;
  return raw(highest) <= kMostRecordsSorted ? Source::SortedRows : Source::IndexPages;
}

LinkTable::LinkTable(Connection& connection, const PathColumns& path, RecordNumber highest, Source source)
    : links_(std::size_t{raw(highest)} + 1) {
  if (source == Source::SortedRows) {
    sortRows(connection, path);
  } else if (source == Source::IndexPages || !visitIndex(connection, path)) {
    pageThroughIndex(connection, path);
  }
  storePendingLinks();
}

bool LinkTable::visitIndex(Connection& connection, const PathColumns& path) {
  const OrderedScan scan{{path.key, path.sequence}, path.table, "1 = 1", path.key + ", " + path.place, INT64_MAX};
  Walk walk;
  if (connection.visit(scan, {}, [&](Row row) { step(walk, row); })) return true;
  pending_.clear();
  std::fill(links_.begin(), links_.end(), Neighbours());
  return false;
}

void LinkTable::pageThroughIndex(Connection& connection, const PathColumns& path) {
  const auto page = [&](const std::string& condition) {
    return fmt::format("SELECT {0}, {1} FROM {2} WHERE {3} ORDER BY {0}, {4} LIMIT {5}", path.key, path.sequence,
                       path.table, condition, path.place, kLinksPerPage);
  };
  const std::string laterPage = page(fmt::format("({0}, {1}) > (SELECT {0}, {1} FROM {2} WHERE {3} = $1)", path.key,
                                                 path.place, path.table, path.sequence));
  Walk walk;
  for (std::size_t count = kLinksPerPage; count == kLinksPerPage;) {
    const auto rows =
        walk.last.isNull() ? connection.query(page("1 = 1"), {}) : connection.query(laterPage, std::array{walk.last});
    for (count = 0; rows->next(); ++count) step(walk, rows->row());
  }
}

void LinkTable::sortRows(Connection& connection, const PathColumns& path) {
  std::vector<ChainMember> members = membersInRecordOrder(connection, path, links_.size());
  std::sort(members.begin(), members.end(), [](const ChainMember& left, const ChainMember& right) {
    return std::tie(left.chain, left.place) < std::tie(right.chain, right.place);
  });
  for (std::size_t i = 1; i < members.size(); ++i) {
    if (members[i - 1].chain == members[i].chain) link(members[i - 1].record, members[i].record);
  }
}

void LinkTable::step(Walk& walk, Row row) {
  if (!row[0].isNull() && row[0] == walk.key.cell()) {
    link(static_cast<RecordNumber>(walk.last.integer()), static_cast<RecordNumber>(row[1].integer()));
  } else {
    walk.key = Value(row[0]);
  }
  walk.last = Cell::ofInteger(row[1].integer());
}

// A chain's records lie all over the table. Each link waits a while, so that its place can be fetched from memory.
void LinkTable::link(RecordNumber first, RecordNumber second) {
  constexpr std::size_t kMostPending = 128;
  if (covers(first)) __builtin_prefetch(&links_[raw(first)], 1);
  if (covers(second)) __builtin_prefetch(&links_[raw(second)], 1);
  pending_.emplace_back(first, second);
  if (pending_.size() == kMostPending) storePendingLinks();
}

void LinkTable::storePendingLinks() {
  for (const auto& [first, second] : pending_) {
    if (covers(first)) links_[raw(first)].forward = second;
    if (covers(second)) links_[raw(second)].backward = first;
  }
  pending_.clear();
}

}  // namespace tf
