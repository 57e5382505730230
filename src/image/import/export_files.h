// Which file in a folder of exports belongs to which set.
#pragma once

#include <vector>

#include "core/base/findings.h"
#include "image/import/control_lines.h"

namespace tf::imports {

struct ExportFile {
  FilePath path;
  // What its name, an option or a control line says. Nothing where only the entries can tell.
  std::optional<ImportFormat> format;
  // Of an Eloquence export: the part that has the set's entries.
  std::optional<ExportSection> section;
};

// `place` is a folder, or one export. These throw an input error if a folder cannot be listed.
bool holdsAnyExport(const FilePath& place, const Model& model, const ImportOptions& options);
// In schema order. Warns of the files that feed no set. Throws an input error if all are such, or if two feed one set.
std::vector<std::optional<ExportFile>> findExportFiles(const FilePath& place, const Model& model,
                                                       const ImportOptions& options, Findings& findings);

// In upper case, with an underscore for anything but a letter or digit.
std::string looseName(std::string_view name);

}  // namespace tf::imports
