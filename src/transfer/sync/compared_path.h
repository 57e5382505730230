// A path's chains in the source, beside the places that their entries hold in the target.
#pragma once

#include <vector>

#include "relational/plan.h"
#include "rootfile/chain_numbers.h"
#include "transfer/sync/chain_places.h"

namespace tf {

// The vectors are by record number, and threads fill different parts of them.
struct ComparedPath {
  std::size_t link = 0;
  ColumnIndex placeColumn = 0;
  FieldExtent search;
  // The hash of the entry's key, with its lowest bit set. Zero for a free record.
  std::vector<std::uint64_t> chainOf;
  std::vector<HeldPlace> places;
  std::vector<bool> moved;
};

// Changes as few places as will put every chain in the source's order, and marks them as moved. It uses up `chainOf`.
void renumberPath(ComparedPath& path, const ChainNumbers& chains);

}  // namespace tf
