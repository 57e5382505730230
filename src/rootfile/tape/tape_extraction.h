// Extracts a tape's files into a user's folder, as ACCOUNT/GROUP/FILE.
#pragma once

#include "rootfile/tape/store_tape.h"

namespace tf {

struct ExtractionOptions {
  RestoreForm form = RestoreForm::LabelsAndData;
  bool replace = false;
};

// No file takes its place until all are written. No symbolic link within `folder` is followed, and a file that is in
// the way is a usage error unless it may be replaced.
void extractTapeFiles(const StoreTape& tape, const std::vector<const TapeFile*>& files, const FilePath& folder,
                      const ExtractionOptions& options, Progress& progress);

}  // namespace tf
