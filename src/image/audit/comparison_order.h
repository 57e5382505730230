// Compares the order of a detail's chains. Places may differ, as they do once rows have been added or deleted.
#pragma once

#include "core/transfer/target_rows.h"
#include "rootfile/chains/chain_numbers.h"

namespace tf {

// It borrows all that it is given.
class ChainOrderComparison {
 public:
  ChainOrderComparison(const Source& source, const Plan& plan, const LiveTable& live, const ChainNumbers& chains);

  // For each entry that both sides have.
  void add(RecordNumber record, Bytes entry, const TargetRows& row);
  // Reads a path again only if its places differ. Returns the number of differences reported.
  std::uint64_t finish(Findings& findings) const;

 private:
  struct PathState {
    PathNumber number;
    ColumnIndex placeColumn;
    FieldExtent search;
    // By record: both sides have it, with the same key.
    std::vector<bool> shared;
    bool samePlaces = true;
  };
  [[nodiscard]] std::vector<RecordNumber> recordsInSerialOrder() const;
  std::uint64_t compareOrder(const PathState& path, Findings& findings) const;

  const DataSet& detail_;
  const LiveTable& live_;
  const ChainNumbers& chains_;
  bool byRecord_;
  std::vector<PathState> paths_;
};

}  // namespace tf
