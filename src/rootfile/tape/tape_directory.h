// The opening of a classic STORE or SYSDUMP tape.
#pragma once

#include <vector>

#include "rootfile/tape/file_label.h"
#include "rootfile/tape/simh_reader.h"

namespace tf {

struct TapeDirectory {
  // The length of a file's tape records, but for its last, as the header gives it.
  std::size_t recordBytes = 0;
  std::vector<StoredName> names;
};

// Reads the header and the directory, and stops ahead of the first file. Any other kind of file is an input error.
TapeDirectory readTapeDirectory(const InputFile& tape, SimhReader& reader);

// "the image ends at byte 1200", for an object at which reading has to stop.
std::string describeStop(const TapeObject& object);

}  // namespace tf
