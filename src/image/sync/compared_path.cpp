#include "image/sync/compared_path.h"

#include <algorithm>
#include <numeric>
#include <unordered_map>
#include <utility>

namespace tf {
namespace {

// The usual change leaves every chain's old entries in order, and its newcomers at the end. False if this is another.
bool numberNewcomers(ComparedPath& path, const ChainNumbers& chains) {
  const auto number = numberAt<PathNumber>(path.link);
  if (!chains.isSound(number)) return false;
  // The first newcomer of a chain, and the place ahead of it.
  std::vector<std::pair<RecordNumber, HeldPlace>> tails;
  for (std::uint32_t i = 1; i < path.places.size(); ++i) {
    constexpr std::uint32_t kAhead = 32;
    if (i + kAhead < path.places.size())
      __builtin_prefetch(&path.places[raw(chains.next(number, RecordNumber{i + kAhead}))]);
    const HeldPlace held = path.places[i];
    if (held == HeldPlace::None && chains.place(number, RecordNumber{i}) == ChainPlace{1})
      tails.emplace_back(RecordNumber{i}, held);
    const RecordNumber next = chains.next(number, RecordNumber{i});
    if (next == RecordNumber::None) continue;
    const HeldPlace following = path.places[raw(next)];
    if (following == HeldPlace::None) {
      if (held != HeldPlace::None) tails.emplace_back(next, held);
    } else if (held == HeldPlace::None || following <= held) {
      return false;
    }
  }
  for (auto [record, place] : tails) {
    for (; record != RecordNumber::None; record = chains.next(number, record)) {
      place = HeldPlace{raw(place) + 1};
      path.move(record, place);
    }
  }
  return true;
}

// A path that needs more than that.
struct TangledPath {
  ComparedPath* compared;
  // By record: the hash of the entry's key, with its lowest bit set. Zero for a free record.
  std::vector<std::uint64_t> chainOf;
};

// From 1. Two keys with one hash are numbered as one chain, which keeps the order of each.
using NumberOfChain = std::unordered_map<std::uint64_t, std::uint32_t>;

// On a damaged path, that is every chain.
NumberOfChain chainsInDoubt(const TangledPath& tangled, const ChainNumbers& chains) {
  const ComparedPath& path = *tangled.compared;
  const auto number = numberAt<PathNumber>(path.link);
  const bool isSound = chains.isSound(number);
  NumberOfChain doubted;
  for (std::uint32_t i = 0; i < tangled.chainOf.size(); ++i) {
    if (tangled.chainOf[i] == 0) continue;
    if (isSound && path.places[i] != HeldPlace::None) {
      const RecordNumber next = chains.next(number, RecordNumber{i});
      if (next == RecordNumber::None || path.places[i] < path.places[raw(next)]) continue;
    }
    doubted.try_emplace(tangled.chainOf[i], doubted.size() + 1);
  }
  return doubted;
}

// Puts each record's chain number, or 0, in place of its hash. Returns how many records each chain has.
std::vector<std::uint32_t> numberDoubtedChains(TangledPath& tangled, const NumberOfChain& doubted) {
  // Most records are on no such chain, and this tells so without leaving the cache.
  constexpr unsigned kFilterBits = 20;
  const auto slotOf = [](std::uint64_t hash) { return hash >> (64 - kFilterBits); };
  std::vector<bool> mayBeDoubted(std::size_t{1} << kFilterBits);
  for (const auto& [hash, number] : doubted) mayBeDoubted[slotOf(hash)] = true;
  std::vector<std::uint32_t> lengths(doubted.size() + 1);
  for (std::uint64_t& chain : tangled.chainOf) {
    const auto found = mayBeDoubted[slotOf(chain)] ? doubted.find(chain) : doubted.end();
    chain = found == doubted.end() ? 0 : found->second;
    if (chain != 0) ++lengths[chain];
  }
  return lengths;
}

struct PlacedEntry {
  std::uint32_t wanted;
  HeldPlace held;
  RecordNumber record;
};

// Places that run from 1 to the chain's length need no comparisons.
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

void untangle(TangledPath& tangled, const ChainNumbers& chains) {
  ComparedPath& path = *tangled.compared;
  std::vector<std::uint32_t> ends = numberDoubtedChains(tangled, chainsInDoubt(tangled, chains));
  std::vector<PlacedEntry> members(std::accumulate(ends.begin(), ends.end(), std::size_t{0}));
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0U);
  for (std::uint32_t i = 0; i < tangled.chainOf.size(); ++i) {
    if (tangled.chainOf[i] == 0) continue;
    const ChainPlace wanted = chains.place(numberAt<PathNumber>(path.link), RecordNumber{i});
    members[ends[tangled.chainOf[i]]++] = {static_cast<std::uint32_t>(raw(wanted)), path.places[i], RecordNumber{i}};
  }
  tangled.chainOf = std::vector<std::uint64_t>();
  std::vector<HeldPlace> places;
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

void ComparedPath::move(RecordNumber record, HeldPlace place) {
  const SequenceNumber sequence{raw(record)};
  const HeldPlace old = std::exchange(places[raw(record)], place);
  if (old != HeldPlace::None) gain.removePlace(sequence, link, raw(old));
  gain.addPlace(sequence, link, raw(place));
  moved.push_back(record);
}

void renumberPaths(std::span<ComparedPath> paths, const DataSet& detail, const ChainNumbers& chains, Jobs jobs) {
  std::vector<TangledPath> tangled(paths.size());
  runInParallel(jobs, paths.size(), [&](std::size_t i, std::size_t /*worker*/) {
    if (!numberNewcomers(paths[i], chains))
      tangled[i] = {&paths[i], std::vector<std::uint64_t>(paths[i].places.size())};
  });
  std::erase_if(tangled, [](const TangledPath& path) { return path.compared == nullptr; });
  if (tangled.empty()) return;
  runInParallel(threadsForSlices(detail, jobs), detail.slices(), [&](std::size_t slice, std::size_t /*worker*/) {
    for (SetScanner entries(detail, {slice, slice + 1}); entries.next();) {
      for (TangledPath& path : tangled)
        path.chainOf[raw(entries.record())] = hashBytes(path.compared->search.in(entries.entry())) | 1;
    }
  });
  runInParallel(jobs, tangled.size(), [&](std::size_t i, std::size_t /*worker*/) { untangle(tangled[i], chains); });
}

}  // namespace tf
