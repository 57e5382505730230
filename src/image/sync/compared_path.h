// A path's chains in the source, beside the places that their entries hold in the target.
#pragma once

#include <vector>

#include "core/plan/plan.h"
#include "core/transfer/content_digest.h"
#include "image/sync/chain_places.h"
#include "rootfile/chains/chain_numbers.h"

namespace tf {

// The vectors are by record number, and threads fill different parts of them.
struct ComparedPath {
  std::size_t link = 0;
  ColumnIndex placeColumn = 0;
  FieldExtent search;
  std::vector<StoredPlace> places;
  std::vector<RecordNumber> moved;
  // What the moves add to the table's digest.
  ContentSum gain;

  void move(RecordNumber record, StoredPlace place);
};

// Changes as few places as will put every chain in the source's order, and lists them as moved.
void renumberPaths(std::span<ComparedPath> paths, const DataSet& detail, const ChainNumbers& chains, Jobs jobs);

}  // namespace tf
