// A user's own reserved words, in the manual's file format.
#pragma once

#include <set>
#include <string>

#include "core/base/input_file.h"

namespace tf {

struct ReservedWords {
  std::string suffix = "_IMS";
  // In upper case. They add to the words that are always reserved.
  std::set<std::string> words;
  friend bool operator==(const ReservedWords&, const ReservedWords&) = default;
};

// One to twenty letters, digits and underscores.
bool isValidSuffix(std::string_view suffix);

// Words, an optional suffix=TEXT line, /* comments */ and lines of asterisks. Errors give the file and line.
// The manual's own RESERVE.ORACLE need not exist, since its words are built in.
ReservedWords readReservedWordFile(const FilePath& path);

}  // namespace tf
