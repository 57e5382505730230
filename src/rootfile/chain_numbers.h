// Every entry's place on each chain of a detail. This is the only memory that grows with the data.
#pragma once

#include <vector>

#include "rootfile/chain_links.h"
#include "rootfile/source.h"

namespace tf {

class ChainNumbers {
 public:
  // Every occupied record gets a place on every path, whatever the damage. A master has no paths.
  ChainNumbers(const Source& source, SetNumber set, Findings& findings);

  [[nodiscard]] ChainPlace place(PathNumber path, RecordNumber record) const {
    return links_[indexOf(path)].placeOf(record);
  }
  // How many entries have no master entry on this path.
  [[nodiscard]] std::uint64_t orphans(PathNumber path) const { return orphans_.at(indexOf(path)); }

 private:
  std::vector<ChainLinks> links_;
  std::vector<std::uint64_t> orphans_;
};

}  // namespace tf
