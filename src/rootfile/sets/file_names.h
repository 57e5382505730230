// What transfers add to a file's name: MUSIC04 can arrive as MUSIC04.PUB.SYS, music04.dat, MUSIC04.;1 or MUSIC04.gz.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/input_file.h"

namespace tf {

// All in upper case.
struct NameSuffix {
  // Without a chunk's number or a version.
  std::string text;
  // What is left without the suffixes that say nothing of where a file belongs: .PUB.SYS, .BAK or nothing.
  std::string qualifier;
  // From 1. 0 if the file is not a jumbo chunk.
  std::size_t chunk = 0;

  // Nothing unless `name` is `stem`, in any letter case, and then ends or goes on with punctuation.
  static std::optional<NameSuffix> after(std::string_view stem, std::string_view name);
};

// Whether it is .GROUP.ACCOUNT.
bool isGroupAndAccount(std::string_view qualifier);
// Up to the first dot or semicolon.
std::string stemOf(const FilePath& path);
// MUSIC04 for MUSIC04.gz. Takes off one suffix at most.
std::string withoutPackingSuffix(std::string_view name);

enum class EntryKind : std::uint8_t { File, Folder };
// Sorted. An empty path is the current folder. Throws an input error.
std::vector<FilePath> entriesOfKind(const FilePath& folder, EntryKind kind);
// Between commas.
std::string listOfPaths(const std::vector<FilePath>& paths);

}  // namespace tf
