// Writes one set's entries. A source and its migration give the same file.
#pragma once

#include "core/base/output_file.h"
#include "image/export/entry_store.h"
#include "image/export/export_options.h"

namespace tf {

// Every entry is written, and each value that the format cannot carry is counted in a warning. The caller commits.
void exportEntries(EntryStore& store, SetNumber set, const ExportOptions& options, OutputFile& output,
                   Findings& findings);

}  // namespace tf
