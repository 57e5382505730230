// The lines of an Eloquence export that say whose entries follow, and which items their fields are:
//
//   # DATABASE = FARM
//   # SET 01 = SHEDS
//   # 3 ADDRESS 2 X30      the item's first field, its name, its sub-items and its type
//
// Any other line that begins with # is a comment.
#pragma once

#include <vector>

#include "image/import/text_stream.h"
#include "rootfile/model/model.h"

namespace tf::imports {

struct ItemLine {
  std::uint64_t line = 0;
  // From 1.
  std::size_t firstField = 0;
  std::string name;
  std::size_t count = 1;
};

// A SET line and what follows it, or what precedes the first.
struct ExportSection {
  TextSource source;
  // Nothing where there is no SET line.
  std::optional<SetNumber> set;
  // The number that the SET line has, if the schema gives the set another.
  std::optional<std::size_t> otherNumber;
  std::vector<ItemLine> items;
  bool hasEntries = false;
};

struct ControlHead {
  // A DATABASE, SET or item line stands ahead of the first entry.
  bool isEloquence = false;
  bool namesSet = false;
  // Without any folder, group or account. Empty if no line gives it.
  std::string database;
};

// Reads only the start of the file, which may be of any kind. One that cannot be read has no control lines.
ControlHead readControlHead(const FilePath& path, const Model& model);
// Reads the whole file, and gives at least one section. Throws an input error for a control line that cannot be
// understood, or that speaks of another database or of a set that the model lacks.
std::vector<ExportSection> readSections(const FilePath& path, const Model& model, const ImportOptions& options);

}  // namespace tf::imports
