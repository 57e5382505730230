#include "image/sync/chain_places.h"

#include <algorithm>
#include <vector>

#include "core/base/numbers.h"

namespace tf {
namespace {

// Two entries can both keep their places if there are enough numbers between those for the entries in between. Call an
// entry's place minus its position its lead: the later entry's lead must then be no smaller than the earlier one's. So
// the entries that stay are a longest non-decreasing subsequence of the leads.
std::vector<bool> placesThatStay(std::span<const StoredPlace> places) {
  constexpr std::size_t kNone = SIZE_MAX;
  const auto leadOf = [&](std::size_t i) { return std::int64_t{raw(places[i])} - static_cast<std::int64_t>(i) - 1; };
  std::vector<std::size_t> lastOfLength;
  std::vector<std::size_t> previous(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    if (leadOf(i) < 0 || raw(places[i]) > INT32_MAX) continue;
    const auto slot = std::upper_bound(lastOfLength.begin(), lastOfLength.end(), leadOf(i),
                                       [&](std::int64_t lead, std::size_t last) { return lead < leadOf(last); });
    previous[i] = slot == lastOfLength.begin() ? kNone : *(slot - 1);
    if (slot == lastOfLength.end()) {
      lastOfLength.push_back(i);
    } else {
      *slot = i;
    }
  }
  std::vector<bool> stays(places.size());
  for (std::size_t i = lastOfLength.empty() ? kNone : lastOfLength.back(); i != kNone; i = previous[i]) stays[i] = true;
  return stays;
}

}  // namespace

bool renumberChain(std::span<StoredPlace> places) {
  // The usual change leaves the old entries in order, and adds a few at the end.
  std::size_t inOrder = 0;
  for (StoredPlace last = StoredPlace::None; inOrder < places.size() && places[inOrder] > last; ++inOrder)
    last = places[inOrder];
  if (inOrder == places.size()) return false;
  const bool onlyGrew = std::all_of(places.begin() + static_cast<std::ptrdiff_t>(inOrder), places.end(),
                                    [](StoredPlace place) { return place == StoredPlace::None; }) &&
                        (inOrder == 0 || raw(places[inOrder - 1]) <= INT32_MAX);
  const std::vector<bool> stays = onlyGrew ? std::vector<bool>() : placesThatStay(places);
  for (std::size_t i = onlyGrew ? inOrder : 0; i < places.size(); ++i) {
    if (onlyGrew || !stays[i]) places[i] = StoredPlace{i == 0 ? 1 : raw(places[i - 1]) + 1};
  }
  return true;
}

}  // namespace tf
