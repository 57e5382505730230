// Which file in a folder of exports belongs to which set.
#pragma once

#include <vector>

#include "rootfile/model.h"
#include "transfer/import/import_options.h"

namespace tf::imports {

struct ExportFile {
  FilePath path;
  // Nothing where only the contents can tell.
  std::optional<ImportFormat> format;
};

struct ExportFiles {
  // In schema order. More than one file for a set is for the caller to refuse.
  std::vector<std::vector<ExportFile>> ofSet;
  std::vector<FilePath> unused;

  [[nodiscard]] bool feedAnySet() const;
};

// Throws an input error if the folder cannot be listed.
ExportFiles findExportFiles(const FilePath& folder, const Model& model, const ImportOptions& options);

// In upper case, with an underscore for anything but a letter or digit.
std::string looseName(std::string_view name);

}  // namespace tf::imports
