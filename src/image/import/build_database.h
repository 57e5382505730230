// Builds a database's files from a model and a folder of exports.
#pragma once

#include "core/base/job.h"
#include "core/base/json.h"
#include "image/import/import_options.h"
#include "rootfile/model/model.h"

namespace tf {

struct BuiltSet {
  std::string name;
  // Empty if no file fed the set.
  FilePath file;
  // How the file was read, such as "csv, UTF-8, delimiter ';', heading".
  std::string form;
  std::uint64_t read = 0;
  std::uint64_t rejected = 0;
  // Those read and not rejected, and in an automatic master also those that details needed.
  std::uint64_t entries = 0;
  // Empty if nothing was rejected.
  FilePath rejectFile;
};

struct BuildReport {
  FilePath root;
  // As written, with any capacities raised.
  Model model;
  std::vector<BuiltSet> sets;

  // A table of which file fed which set.
  [[nodiscard]] std::string text() const;
  [[nodiscard]] Json json() const;
};

// Writes the root file and the data sets in `outFolder`, all or none, and never over other files (a usage error).
// `dataFolder` may also be one export.
// Each line that cannot be loaded is a fault, and is kept in a reject file.
BuildReport buildDatabase(Model model, const std::optional<FilePath>& dataFolder, const FilePath& outFolder,
                          const ImportOptions& options, const Job& job);

// Whether the file, or any in the folder, is an export of one of the sets by its name or its control lines.
// Data set files are not.
bool holdsExports(const FilePath& folder, const Model& model, const ImportOptions& options = {});

}  // namespace tf
