// A tape's contents, as text and as JSON.
#pragma once

#include "core/base/json.h"
#include "rootfile/tape/store_tape.h"

namespace tf {

std::string formatTapeListing(const StoreTape& tape, const std::vector<const TapeFile*>& files);
Json tapeListingJson(const StoreTape& tape, const std::vector<const TapeFile*>& files);

// A fault for each of these files that cannot be restored, and a warning for each of their databases that lacks sets.
void reportTapeProblems(const StoreTape& tape, const std::vector<const TapeFile*>& files, Findings& findings);

}  // namespace tf
