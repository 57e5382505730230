// Writes one set's entries. A source and its migration give the same file.
#pragma once

#include "base/output_file.h"
#include "transfer/export/entry_store.h"
#include "transfer/export/export_options.h"

namespace tf {

// Every entry is written, and each value that the format cannot carry is counted in a warning. The caller commits.
void exportEntries(EntryStore& store, SetNumber set, const ExportOptions& options, OutputFile& output,
                   Findings& findings);

}  // namespace tf
