// Whether a file that is not delimited has lines of fixed columns, or binary entries that may hold line-end bytes.
#pragma once

#include "image/import/entry_reader.h"

namespace tf::imports {

// Of the first megabyte, but for the file's end.
struct LineSurvey {
  // Blank ones do not count.
  std::size_t lines = 0;
  // Those that an entry could be, without its trailing blanks.
  std::size_t fitting = 0;
  bool hasLineEnds = false;
  bool endsInLineEnd = false;
  // It has no control bytes but tabs and line ends.
  bool isText = false;
  // It begins with a byte-order mark.
  bool hasMark = false;
  // The set has only X, U and Z items.
  bool setIsText = false;
  // Each line with its end is as long as an entry.
  bool linesAreEntries = false;
  // The file is text, no line ends in a blank, and some are shorter than an entry.
  bool linesAreTrimmed = false;
  // Most pieces of an entry's length end in padding, and do not begin with it.
  bool entriesAlign = false;
  bool columnsShow = false;
  // One that most lines have equally often. NUL if there is none.
  char delimiter = '\0';

  [[nodiscard]] bool mostFit() const { return 2 * fitting > lines; }
};

LineSurvey surveyLines(const FilePath& path, const SetImport& import);
// Whether in most lines some item begins at its own place, behind a run of blanks.
bool columnsShowIn(std::string_view lines, const SetImport& import);

}  // namespace tf::imports
