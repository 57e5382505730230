// The marks that a transfer in ASCII mode leaves on a binary file.
#pragma once

#include <optional>

#include "core/base/error.h"
#include "core/base/input_file.h"

namespace tf {

// The length of the records, if each is followed by LF or CR LF. Only whole sectors count, as MPE's records are here.
std::optional<std::size_t> recordsWithLineEnds(Bytes opening);
// How many LFs there are, if each has a CR ahead of it. Otherwise 0.
std::uint64_t countAddedReturns(Bytes bytes);
// The same, but 0 if its first 16 MB have none, so that a vast empty file is not read through.
std::uint64_t countAddedReturns(const InputFile& file);

Error asciiTransferError(std::string_view file, std::string_view evidence);
Error lineEndsError(std::string_view file, std::size_t recordBytes);
Error addedReturnsError(std::string_view file);

}  // namespace tf
