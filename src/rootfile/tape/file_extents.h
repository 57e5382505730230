// Works out which bytes on the tape are the file's own, by comparing its file label with the tape and the root.
#pragma once

#include <functional>

#include "rootfile/root/root_file.h"
#include "rootfile/tape/tape_index.h"

namespace tf {

// Each takes a file that has a label and no problem, and sets its extent or its problem.
void settleOtherFile(TapeFile& file, Findings& findings);
// `stored` is all of the file, from its file label on. Returns the root if it is a sound one.
std::optional<RootFile> settleRootFile(TapeFile& file, Bytes stored, Findings& findings);
void settleDataSet(const InputFile& tape, TapeFile& file, const RootFile& root, SetNumber set, Findings& findings);

// The whole of it, file label included.
FileExtent extentAsStored(const TapeFile& file);

// Passes on the extent's bytes in order, a tape record or less at a time.
void readExtent(const InputFile& tape, const TapeFile& file, const FileExtent& extent,
                const std::function<void(Bytes)>& consume);

}  // namespace tf
