// Lists a tape's files, or extracts them into a user's folder as ACCOUNT/GROUP/FILE.
#pragma once

#include "core/base/json.h"
#include "rootfile/tape/store_tape.h"

namespace tf {

std::string formatTapeListing(const StoreTape& tape, const std::vector<const TapeFile*>& files);
Json tapeListingJson(const StoreTape& tape, const std::vector<const TapeFile*>& files);

// A fault for each of these files that cannot be restored, and a warning for each of their databases that lacks sets.
void reportTapeProblems(const StoreTape& tape, const std::vector<const TapeFile*>& files, Findings& findings);

struct ExtractionOptions {
  RestoreForm form = RestoreForm::LabelsAndData;
  bool replace = false;
};

// No file takes its place until all are written. No symbolic link within `folder` is followed, and a file that is in
// the way is a usage error unless it may be replaced.
void extractTapeFiles(const StoreTape& tape, const std::vector<const TapeFile*>& files, const FilePath& folder,
                      const ExtractionOptions& options, Progress& progress);

}  // namespace tf
