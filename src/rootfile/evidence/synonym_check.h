// Checks a master's synonym chains, and where its binary keys lie.
#pragma once

#include "core/base/findings.h"
#include "rootfile/sets/data_set.h"

namespace tf {

// What a walk of the chains met.
struct SynonymEvidence {
  std::uint64_t entries = 0;
  // The sum of the primaries' counts.
  std::uint64_t claimed = 0;
  std::uint64_t soundLinks = 0;
  std::uint64_t brokenLinks = 0;
  std::uint64_t wrongCounts = 0;
  std::uint64_t atHome = 0;
  std::uint64_t misplaced = 0;
  // The largest capacity under which every binary key would be at home, if there is one.
  std::optional<std::uint32_t> impliedCapacity;
};

// The order of the two pointers and the hashing capacity are not confirmed. So a wrong link or address is a fault only
// where others bear the reading out. It borrows the model and the data set.
class SynonymCheck {
 public:
  SynonymCheck(const Model& model, const DataSet& master, PointerForm form);

  [[nodiscard]] bool hasSoundLinks() const { return evidence_.soundLinks > 0; }
  // `linksAreBorneOut`: some master of the database has sound links.
  void report(bool linksAreBorneOut, Findings& findings) const;

 private:
  const Model& model_;
  const DataSet& master_;
  PointerForm form_;
  std::uint32_t hashingCapacity_;
  SynonymEvidence evidence_;
};

}  // namespace tf
