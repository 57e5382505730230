// Finds the data that goes with schema text: data sets or exports, in a folder or an archive, packed or not.
#pragma once

#include "image/import/build_database.h"
#include "rootfile/source/work_folder.h"

namespace tf {

enum class DataKind : std::uint8_t { DataSets, Exports };

struct DataFolder {
  // A folder, or a single export. The files are unpacked.
  FilePath path;
  DataKind kind;
};

// For use within WorkFolder::run(). Data sets are preferred unless a format is stated. Finding nothing is an error.
DataFolder findDataFolder(const FilePath& path, const Model& model, const ImportOptions& options, WorkFolder& work,
                          Findings& findings);

// buildDatabase(), from exports that may be packed.
BuildReport buildFromAnyExports(const Model& model, const std::optional<FilePath>& data, const FilePath& outFolder,
                                const ImportOptions& options, const Job& job);

}  // namespace tf
