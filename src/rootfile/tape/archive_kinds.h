// Tells a tape image from the other containers in which people bring a database.
#pragma once

#include "core/base/error.h"
#include "core/base/input_file.h"

namespace tf {

// Opens a STORE tape's header and its trailer.
inline constexpr std::string_view kStoreSignature = "STORE/RESTORE LABEL-HP/3000.";

// Whether it opens with a whole SIMH record, whatever that holds.
bool isTapeImage(const InputFile& file);

// Throws an input error with advice if `opening`, the start of a file or a tape's first record, is that of a labelled
// tape, a native-mode STORE or the like.
void refuseKnownArchive(const FilePath& path, Bytes opening);
// The same for a file that is no tape image, and has been unpacked if it could be.
void refuseKnownArchive(const InputFile& file);

Error nativeStoreError(const FilePath& path, std::string_view evidence);

}  // namespace tf
