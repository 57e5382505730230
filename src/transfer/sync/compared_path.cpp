#include "transfer/sync/compared_path.h"

#include <algorithm>
#include <numeric>
#include <unordered_map>

namespace tf {
namespace {

// From 1. Two keys with one hash are numbered as one chain, which keeps the order of each.
using NumberOfChain = std::unordered_map<std::uint64_t, std::uint32_t>;

// On a damaged path, that is every chain.
NumberOfChain chainsInDoubt(const ComparedPath& path, const ChainNumbers& chains) {
  const auto number = numberAt<PathNumber>(path.link);
  const bool isSound = chains.isSound(number);
  NumberOfChain doubted;
  for (std::uint32_t i = 0; i < path.chainOf.size(); ++i) {
    if (path.chainOf[i] == 0) continue;
    if (isSound && path.places[i] != HeldPlace::None) {
      const RecordNumber next = chains.next(number, RecordNumber{i});
      if (next == RecordNumber::None || path.places[i] < path.places[raw(next)]) continue;
    }
    doubted.try_emplace(path.chainOf[i], doubted.size() + 1);
  }
  return doubted;
}

// Puts each record's chain number, or 0, in place of its hash. Returns how many records each chain has.
std::vector<std::uint32_t> numberDoubtedChains(ComparedPath& path, const NumberOfChain& doubted) {
  // Most records are on no such chain, and this tells so without leaving the cache.
  constexpr unsigned kFilterBits = 20;
  const auto slotOf = [](std::uint64_t hash) { return hash >> (64 - kFilterBits); };
  std::vector<bool> mayBeDoubted(std::size_t{1} << kFilterBits);
  for (const auto& [hash, number] : doubted) mayBeDoubted[slotOf(hash)] = true;
  std::vector<std::uint32_t> lengths(doubted.size() + 1);
  for (std::uint64_t& chain : path.chainOf) {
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

}  // namespace

void renumberPath(ComparedPath& path, const ChainNumbers& chains) {
  std::vector<std::uint32_t> ends = numberDoubtedChains(path, chainsInDoubt(path, chains));
  std::vector<PlacedEntry> members(std::accumulate(ends.begin(), ends.end(), std::size_t{0}));
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0U);
  for (std::uint32_t i = 0; i < path.chainOf.size(); ++i) {
    if (path.chainOf[i] == 0) continue;
    const ChainPlace wanted = chains.place(numberAt<PathNumber>(path.link), RecordNumber{i});
    members[ends[path.chainOf[i]]++] = {static_cast<std::uint32_t>(raw(wanted)), path.places[i], RecordNumber{i}};
  }
  path.chainOf = std::vector<std::uint64_t>();
  std::vector<HeldPlace> places;
  for (std::size_t i = 1; i < ends.size(); ++i) {
    const std::span<PlacedEntry> chain = std::span(members).subspan(ends[i - 1], ends[i] - ends[i - 1]);
    sortByWantedPlace(chain);
    places.resize(chain.size());
    std::transform(chain.begin(), chain.end(), places.begin(), [](const PlacedEntry& member) { return member.held; });
    if (!renumberChain(places)) continue;
    for (std::size_t k = 0; k < chain.size(); ++k) {
      if (places[k] == chain[k].held) continue;
      path.places[raw(chain[k].record)] = places[k];
      path.moved[raw(chain[k].record)] = true;
    }
  }
}

}  // namespace tf
