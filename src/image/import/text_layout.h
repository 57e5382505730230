// Works out a text export's delimiter, quoting and heading, by trying each reading on its first lines.
#pragma once

#include "image/import/entry_encoder.h"

namespace tf::imports {

struct DetectedLayout {
  TextLayout layout;
  // Of the records tried.
  std::size_t readable = 0;
  std::size_t unreadable = 0;
  // The masters whose keys it gives as stored bytes, as otexport does where values would merge them.
  std::set<SetNumber> keysAsBytes;
  // Of a file whose first line names another set's items.
  std::optional<SetNumber> headingOfOtherSet;
  // The set has text, and every record has all of it in quotes.
  bool quotesAllText = true;
  // Each delimiter has a blank behind it, and nothing shows whether that is part of the text.
  bool blanksAreInDoubt = false;
  // It is read as CSV, but its backslashes look like Eloquence's.
  bool hasOctalEscapes = false;

  [[nodiscard]] bool hasHeading() const { return !layout.heading.empty() || headingOfOtherSet; }
  // From 0 to 1.
  [[nodiscard]] double shareRead() const {
    if (readable + unreadable == 0) return hasHeading() ? 1 : 0;
    return static_cast<double>(readable) / static_cast<double>(readable + unreadable);
  }
};

// `sample` is the start of the file. Of `known`, the format, the source and any columns count.
DetectedLayout detectLayout(std::string_view sample, const TextLayout& known, const SetImport& import,
                            const SetColumns& all);

}  // namespace tf::imports
