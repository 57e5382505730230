// Large databases, the same on every run, for measuring speed and memory.
#pragma once

#include "base/input_file.h"
#include "rootfile/model.h"

namespace tf {

// MUSIC with random keys, reused records and accented text. Afterwards `changed` more selections are each deleted and
// added anew, as in a later copy of the same database.
void generateMusic(const Model& sample, const FilePath& folder, unsigned selections, unsigned changed);
// A master, and a detail with 48 packed and zoned numbers.
void generateLedger(const FilePath& folder, unsigned postings);

}  // namespace tf
