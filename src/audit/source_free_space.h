// Checks a set's spare bits, and a detail's high-water mark and delete chain.
#pragma once

#include "base/findings.h"
#include "rootfile/data_set.h"

namespace tf {

// It only warns: whether the label and the free records hold pointers or plain numbers is unpublished.
void checkFreeSpace(const DataSet& dataSet, PointerForm form, Findings& findings);

}  // namespace tf
