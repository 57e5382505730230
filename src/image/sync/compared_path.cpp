#include "image/sync/compared_path.h"

#include <algorithm>
#include <numeric>
#include <unordered_map>
#include <utility>

namespace tf {
namespace {

// Handles the usual case, in which every chain has its old entries in order and its new ones at the end. Otherwise it
// changes nothing, and returns false.
bool numberNewcomers(ComparedPath& path, const ChainNumbers& chains) {
  const auto number = numberAt<PathNumber>(path.link);
  if (!chains.isSound(number)) return false;
  // The first newcomer of a chain, and the place ahead of it.
  std::vector<std::pair<RecordNumber, StoredPlace>> tails;
  for (std::uint32_t i = 1; i < path.places.size(); ++i) {
    constexpr std::uint32_t kAhead = 32;
    if (i + kAhead < path.places.size())
      __builtin_prefetch(&path.places[raw(chains.next(number, RecordNumber{i + kAhead}))]);
    const StoredPlace held = path.places[i];
    if (held == StoredPlace::None && chains.place(number, RecordNumber{i}) == ChainPlace{1})
      tails.emplace_back(RecordNumber{i}, held);
    const RecordNumber next = chains.next(number, RecordNumber{i});
    if (next == RecordNumber::None) continue;
    const StoredPlace following = path.places[raw(next)];
    if (following == StoredPlace::None) {
      if (held != StoredPlace::None) tails.emplace_back(next, held);
    } else if (held == StoredPlace::None || following <= held) {
      return false;
    }
  }
  for (auto [record, place] : tails) {
    for (; record != RecordNumber::None; record = chains.next(number, record)) {
      place = StoredPlace{raw(place) + 1};
      path.move(record, place);
    }
  }
  return true;
}

// A path on which old entries may have to move.
struct DisorderedPath {
  ComparedPath* compared;
  // By record: the hash of the entry's key, with its lowest bit set. Zero for a free record.
  std::vector<std::uint64_t> chainOf;
};

// Numbers chains from 1, by the hash of their key. Two keys with one hash are numbered as one chain, which keeps the
// order of each.
using NumberOfChain = std::unordered_map<std::uint64_t, std::uint32_t>;

// The chains that have a new entry, or places out of order. On a damaged path, every chain.
NumberOfChain chainsToRenumber(const DisorderedPath& disordered, const ChainNumbers& chains) {
  const ComparedPath& path = *disordered.compared;
  const auto number = numberAt<PathNumber>(path.link);
  const bool isSound = chains.isSound(number);
  NumberOfChain chosen;
  for (std::uint32_t i = 0; i < disordered.chainOf.size(); ++i) {
    if (disordered.chainOf[i] == 0) continue;
    if (isSound && path.places[i] != StoredPlace::None) {
      const RecordNumber next = chains.next(number, RecordNumber{i});
      if (next == RecordNumber::None || path.places[i] < path.places[raw(next)]) continue;
    }
    chosen.try_emplace(disordered.chainOf[i], chosen.size() + 1);
  }
  return chosen;
}

// Puts each record's chain number, or 0, in place of its hash. Returns how many records each chain has.
std::vector<std::uint32_t> indexChains(DisorderedPath& disordered, const NumberOfChain& chosen) {
  // Most records are on no chosen chain. This bit filter rules them out, and fits in the processor's cache.
  constexpr unsigned kFilterBits = 20;
  const auto slotOf = [](std::uint64_t hash) { return hash >> (64 - kFilterBits); };
  std::vector<bool> mayBeChosen(std::size_t{1} << kFilterBits);
  for (const auto& [hash, number] : chosen) mayBeChosen[slotOf(hash)] = true;
  std::vector<std::uint32_t> lengths(chosen.size() + 1);
  for (std::uint64_t& chain : disordered.chainOf) {
    const auto found = mayBeChosen[slotOf(chain)] ? chosen.find(chain) : chosen.end();
    chain = found == chosen.end() ? 0 : found->second;
    if (chain != 0) ++lengths[chain];
  }
  return lengths;
}

struct PlacedEntry {
  std::uint32_t wanted;
  StoredPlace held;
  RecordNumber record;
};

// If the places run from 1 to the chain's length, each entry is swapped straight to its own. Otherwise it sorts.
void sortByWantedPlace(std::span<PlacedEntry> chain) {
  for (std::size_t i = 0; i < chain.size(); ++i) {
    while (chain[i].wanted != i + 1) {
      const std::size_t home = chain[i].wanted - std::size_t{1};
      if (home >= chain.size() || chain[home].wanted == chain[i].wanted) {
        std::sort(chain.begin(), chain.end(), [](const auto& a, const auto& b) { return a.wanted < b.wanted; });
        return;
      }
      std::swap(chain[i], chain[home]);
    }
  }
}

void reorderChains(DisorderedPath& disordered, const ChainNumbers& chains) {
  ComparedPath& path = *disordered.compared;
  std::vector<std::uint32_t> ends = indexChains(disordered, chainsToRenumber(disordered, chains));
  std::vector<PlacedEntry> members(std::accumulate(ends.begin(), ends.end(), std::size_t{0}));
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0U);
  for (std::uint32_t i = 0; i < disordered.chainOf.size(); ++i) {
    if (disordered.chainOf[i] == 0) continue;
    const ChainPlace wanted = chains.place(numberAt<PathNumber>(path.link), RecordNumber{i});
    members[ends[disordered.chainOf[i]]++] = {static_cast<std::uint32_t>(raw(wanted)), path.places[i], RecordNumber{i}};
  }
  disordered.chainOf = std::vector<std::uint64_t>();
  std::vector<StoredPlace> places;
  for (std::size_t i = 1; i < ends.size(); ++i) {
    const std::span<PlacedEntry> chain = std::span(members).subspan(ends[i - 1], ends[i] - ends[i - 1]);
    sortByWantedPlace(chain);
    places.resize(chain.size());
    std::transform(chain.begin(), chain.end(), places.begin(), [](const PlacedEntry& member) { return member.held; });
    if (!renumberChain(places)) continue;
    for (std::size_t k = 0; k < chain.size(); ++k) {
      if (places[k] != chain[k].held) path.move(chain[k].record, places[k]);
    }
  }
}

}  // namespace

void ComparedPath::move(RecordNumber record, StoredPlace place) {
  const SequenceNumber sequence{raw(record)};
  const StoredPlace old = std::exchange(places[raw(record)], place);
  if (old != StoredPlace::None) gain.removePlace(sequence, link, raw(old));
  gain.addPlace(sequence, link, raw(place));
  moved.push_back(record);
}

void renumberPaths(std::span<ComparedPath> paths, const DataSet& detail, const ChainNumbers& chains, Jobs jobs) {
  std::vector<DisorderedPath> disordered(paths.size());
  runInParallel(jobs, paths.size(), [&](std::size_t i, std::size_t /*worker*/) {
    if (!numberNewcomers(paths[i], chains))
      disordered[i] = {&paths[i], std::vector<std::uint64_t>(paths[i].places.size())};
  });
  std::erase_if(disordered, [](const DisorderedPath& path) { return path.compared == nullptr; });
  if (disordered.empty()) return;
  runInParallel(threadsForSlices(detail, jobs), detail.slices(), [&](std::size_t slice, std::size_t /*worker*/) {
    for (SetScanner entries(detail, {slice, slice + 1}); entries.next();) {
      for (DisorderedPath& path : disordered)
        path.chainOf[raw(entries.record())] = hashBytes(path.compared->search.in(entries.entry())) | 1;
    }
  });
  runInParallel(jobs, disordered.size(),
                [&](std::size_t i, std::size_t /*worker*/) { reorderChains(disordered[i], chains); });
}

}  // namespace tf
