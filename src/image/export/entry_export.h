// Writes one set's entries. A source and its migration give the same file.
#pragma once

#include "core/base/output_file.h"
#include "image/export/entry_store.h"
#include "image/export/export_options.h"
#include "image/export/rejects_file.h"

namespace tf {

// Returns how many entries it wrote. A row that plain SQL has given a value for which the format has no place goes to
// the rejects, and each value that is written only in part is counted in a warning. The caller commits.
std::uint64_t exportEntries(EntryStore& store, SetNumber set, const ExportOptions& options, OutputFile& output,
                            RejectsFile& rejects, Findings& findings);

}  // namespace tf
