#include "image/export/chain_order.h"

#include <algorithm>

#include "core/base/record_sorter.h"
#include "core/base/text.h"

namespace tf {
namespace {

constexpr FindingKind kMasterUnread{"master-unread", Severity::Warning};

// Each key's place in its master's serial order. Keys that share a hash share a rank, and sort by their bytes.
class KeyRanks {
 public:
  KeyRanks(EntryStore& store, SetNumber master, Findings& findings) {
    const Set& set = store.model().set(master);
    const FieldExtent key = store.model().extent(set, set.keyField);
    try {
      store.scan(master, Control::Unneeded,
                 [&](const StoredEntry& entry) { ranks_.emplace_back(hashBytes(key.in(entry.bytes)), ranks_.size()); });
    } catch (const Error& error) {
      ranks_.clear();
      findings.add({kMasterUnread, {set.name}, fmt::format("chains are in key order, because {}", error.what())});
    }
    std::sort(ranks_.begin(), ranks_.end());
  }

  [[nodiscard]] std::uint64_t of(Bytes key) const {
    const std::uint64_t hash = hashBytes(key);
    const auto found = std::lower_bound(ranks_.begin(), ranks_.end(), HashAndRank{hash, 0});
    return found != ranks_.end() && found->first == hash ? found->second : UINT64_MAX;
  }

 private:
  using HashAndRank = std::pair<std::uint64_t, std::uint64_t>;
  std::vector<HashAndRank> ranks_;
};

constexpr std::size_t kSortedNumberBytes = 8;
constexpr std::uint64_t kSortedSignBit = std::uint64_t{1} << 63;

void appendSorted(ByteBuffer& record, std::uint64_t number) {
  record.resize(record.size() + kSortedNumberBytes);
  storeBigEndian(MutableBytes(record).last(kSortedNumberBytes), number);
}

// Bytes that sort as the number does, since SQL may have set a place to anything. NULL is all zeros.
void appendSorted(ByteBuffer& record, const Cell& cell) {
  appendSorted(record, cell.isNull() ? 0 : static_cast<std::uint64_t>(cell.integer()) ^ kSortedSignBit);
}

Cell sortedCell(Bytes bytes) {
  const std::uint64_t number = loadBigEndian(bytes.first(kSortedNumberBytes));
  return number == 0 ? Cell() : Cell::ofInteger(static_cast<std::int64_t>(number ^ kSortedSignBit));
}

}  // namespace

std::optional<PathNumber> findPath(const Model& model, const Set& set, std::string_view name) {
  if (name.empty()) return set.paths.empty() ? std::nullopt : std::optional(set.primaryPath.value_or(PathNumber{1}));
  std::vector<PathNumber> byMaster;
  std::vector<std::string> choices;
  for (std::size_t i = 0; i < set.paths.size(); ++i) {
    const std::string& item = model.item(set, set.paths[i].searchField).name;
    if (name == std::to_string(i + 1) || sameIgnoringCase(name, item)) return numberAt<PathNumber>(i);
    if (sameIgnoringCase(name, model.set(set.paths[i].master).name)) byMaster.push_back(numberAt<PathNumber>(i));
    choices.push_back(fmt::format("{} ({})", item, i + 1));
  }
  if (byMaster.size() == 1) return byMaster[0];
  throw usageError("--path {} does not name one path of {}, which has {}", printable(name), set.name,
                   choices.empty() ? "none" : join(choices, ", "));
}

// Each record given to the sorter begins with its sort key: the key's rank, the key, the place and the sequence number.
// The control cells and the entry follow.
void scanInChainOrder(EntryStore& store, SetNumber set, PathNumber path, Findings& findings,
                      const EntryConsumer& consume) {
  const Set& detail = store.model().set(set);
  const FieldExtent key = store.model().extent(detail, detail.paths.at(indexOf(path)).searchField);
  const KeyRanks ranks(store, detail.paths[indexOf(path)].master, findings);
  std::vector<Cell> control(detail.paths.size() + 1);
  const std::size_t controlAt = 3 * kSortedNumberBytes + key.size;
  const std::size_t entryAt = controlAt + control.size() * kSortedNumberBytes;

  RecordSorter sorter(entryAt + store.model().entryBytes(detail));
  ByteBuffer record;
  store.scan(set, Control::Numbered, [&](const StoredEntry& entry) {
    const Bytes value = key.in(entry.bytes);
    record.clear();
    appendSorted(record, ranks.of(value));
    record.insert(record.end(), value.begin(), value.end());
    appendSorted(record, entry.control[indexOf(path)]);
    appendSorted(record, entry.control.back());
    for (const Cell& cell : entry.control) appendSorted(record, cell);
    record.insert(record.end(), entry.bytes.begin(), entry.bytes.end());
    sorter.add(record);
  });
  sorter.drain([&](Bytes sorted) {
    for (std::size_t i = 0; i < control.size(); ++i)
      control[i] = sortedCell(sorted.subspan(controlAt + i * kSortedNumberBytes));
    consume({sorted.subspan(entryAt), control});
  });
}

}  // namespace tf
