// What a transfer may have put behind a file's last record: DOS's end mark (Ctrl-Z), or a run of those or of NULs.
#pragma once

#include "core/base/input_file.h"

namespace tf::imports {

inline constexpr char kDosEndMark = '\x1A';

// Where the run of any of `bytes` that ends at `end` begins. It looks at no more than `most` bytes.
std::uint64_t startOfRun(const InputFile& file, std::uint64_t end, std::string_view bytes, std::uint64_t most);
// Where a text file ends without its padding. A run of over a megabyte is no padding.
std::uint64_t endOfText(const InputFile& file);

}  // namespace tf::imports
