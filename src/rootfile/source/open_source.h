// Opens a database wherever its root file is: by itself, on a tape, in a folder or in an archive, packed or not.
#pragma once

#include "rootfile/source/folder_search.h"
#include "rootfile/source/named_source.h"
#include "rootfile/source/source.h"

namespace tf {

struct OpenedSource {
  // Its rootPath() is the user's own file: the root, the tape or the archive.
  std::unique_ptr<Source> source;
  // Only a tape gives one.
  std::optional<DatabaseName> name;
};

// `name` chooses among several databases. Copies are made in `workFolder` or $TMPDIR, and lose their names once open.
OpenedSource openSource(const FilePath& path, const std::optional<DatabaseName>& name, const SourceOptions& options,
                        Findings& findings, const FilePath& workFolder = {}, Progress* progress = nullptr);

struct StructureSource {
  Model model;
  // The user's own file, and a tape's name for the database.
  FilePath origin;
  std::optional<DatabaseName> name;
};

// The model alone, from such a root file or from schema text.
StructureSource readStructure(const FilePath& path, const std::optional<DatabaseName>& name, Findings& findings);

// These two are for use within WorkFolder::run().
// The root's folder, or a likeness of it in which the root, if there is one, and the data sets are unpacked.
FilePath folderWithSetsUnpacked(const FilePath& root, const Model& model, WorkFolder& work);
// Makes the source's messages name the user's files, and not their copies.
void presentAsOriginal(Source& source, const FilePath& origin, const WorkFolder& work);

}  // namespace tf
