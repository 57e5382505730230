// Checks a master's synonym chains, and where its binary keys lie.
#pragma once

#include "base/findings.h"
#include "rootfile/data_set.h"

namespace tf {

// The order of the two pointers and the hashing capacity are not confirmed. So a wrong link or address is a fault only
// where others in the set bear the reading out.
void checkSynonyms(const Model& model, const DataSet& master, PointerForm form, Findings& findings);

}  // namespace tf
