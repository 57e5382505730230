// Lines of fixed columns that all have an entry's length in bytes, because they keep their trailing blanks.
#pragma once

#include "image/import/text_entries.h"

namespace tf::imports {

// `records` cuts the file, so that a blank entry, a tab or a line end in a value stays what it is. `text` is the same
// file as fixed columns, and gives the encoding and the heading. Both have been adopted.
std::unique_ptr<EntryReader> openFullWidthLines(std::unique_ptr<EntryReader> records, std::unique_ptr<TextEntries> text,
                                                const SetImport& import);

}  // namespace tf::imports
