// Every entry's place on each chain of a detail. This is the only memory that grows with the data.
#pragma once

#include <vector>

#include "rootfile/chains/chain_links.h"
#include "rootfile/source/source.h"

namespace tf {

class ChainNumbers {
 public:
  // Every occupied record gets a place on every path, whatever the damage. A master has no paths.
  ChainNumbers(const Source& source, SetNumber set, Findings& findings, Jobs jobs = Jobs{1});

  [[nodiscard]] ChainPlace place(PathNumber path, RecordNumber record) const {
    return links_[indexOf(path)].placeOf(record);
  }
  // No damage was found on the path, so next() leads along every chain.
  [[nodiscard]] bool isSound(PathNumber path) const { return outcomes_.at(indexOf(path)).sound; }
  [[nodiscard]] RecordNumber next(PathNumber path, RecordNumber record) const {
    return links_[indexOf(path)].nextOfPlaced(record);
  }
  void warmChains(PathNumber path, std::vector<RecordNumber>& firsts) const {
    links_[indexOf(path)].warmChains(firsts);
  }
  // Of a set with paths.
  [[nodiscard]] std::uint32_t entriesIn(std::size_t slice) const { return entriesBySlice_.at(slice); }
  // How many entries have no master entry on this path.
  [[nodiscard]] std::uint64_t orphans(PathNumber path) const { return outcomes_.at(indexOf(path)).orphans; }

 private:
  struct PathOutcome {
    bool sound = false;
    std::uint64_t orphans = 0;
  };

  std::vector<ChainLinks> links_;
  std::vector<PathOutcome> outcomes_;
  std::vector<std::uint32_t> entriesBySlice_;
};

}  // namespace tf
