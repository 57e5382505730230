// Holds a detail's high-water mark and delete chain against its bit maps.
#pragma once

#include "rootfile/evidence/set_census.h"

namespace tf {

struct FreeSpace {
  // kOutsideSet if the label's mark names no record.
  RecordNumber mark = RecordNumber::None;
  RecordTally aboveMark;
  // How far the delete chain could be followed.
  std::uint64_t deleted = 0;
  // Empty if the chain has just the free records below the mark.
  std::string brokenChain;
  // The last sound record of a broken chain, unless it breaks at its head.
  RecordNumber brokenAt = RecordNumber::None;
};

// Whether the label and the free records hold pointers or plain numbers is unpublished, so the best reading counts.
FreeSpace readFreeSpace(const DataSet& detail, const SetLabel& label, const SetCensus& census, PointerForm form);

}  // namespace tf
