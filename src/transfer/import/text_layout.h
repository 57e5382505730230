// Works out a text export's delimiter, quoting and heading, by trying each reading on its first lines.
#pragma once

#include "transfer/import/entry_encoder.h"

namespace tf::imports {

struct DetectedLayout {
  TextLayout layout;
  // Of the records tried.
  std::size_t readable = 0;
  std::size_t unreadable = 0;
  // The masters whose keys it gives as stored bytes, as otexport does where values would merge them.
  std::set<SetNumber> keysAsBytes;
};

// `sample` is the start of the file. Of `known`, the format and the encoding count.
DetectedLayout detectLayout(std::string_view sample, const TextLayout& known, const SetImport& import,
                            const SetColumns& all);

}  // namespace tf::imports
