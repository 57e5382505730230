// The opening of a classic STORE tape.
#pragma once

#include <vector>

#include "rootfile/tape/file_label.h"
#include "rootfile/tape/simh_reader.h"

namespace tf {

// Reads the header and the directory, and stops ahead of the first file. Any other kind of file is an input error.
std::vector<StoredName> readTapeDirectory(const InputFile& tape, SimhReader& reader);

// "the image ends at byte 1200", for an object at which reading has to stop.
std::string describeStop(const TapeObject& object);

}  // namespace tf
