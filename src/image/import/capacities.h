// Makes room in a model for what the exports hold.
#pragma once

#include "core/base/job.h"
#include "image/import/entry_reader.h"

namespace tf::imports {

// In schema order, with null for a set that no file feeds.
using EntryReaders = std::vector<std::unique_ptr<EntryReader>>;

// Reads every file once, and returns how many records they have. It needs 8 to 16 bytes for each key of a master.
std::uint64_t raiseCapacities(Model& model, const EntryReaders& readers, const Job& job);

}  // namespace tf::imports
