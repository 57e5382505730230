// Delimited text in padded records of one length, with no line ends, as a binary transfer from MPE leaves it.
#pragma once

#include "image/import/text_layout.h"

namespace tf::imports {

// Nothing if the file has line ends, or if at no length most of its records can be read.
std::optional<DetectedLayout> detectRecords(const InputFile& file, const TextLayout& known, const SetImport& import,
                                            const SetColumns& all);

}  // namespace tf::imports
