#include "rootfile/source/open_source.h"

#include "core/base/text.h"
#include "rootfile/schema/schema_text.h"
#include "rootfile/sets/set_search.h"
#include "rootfile/tape/archive_kinds.h"
#include "rootfile/tape/store_tape.h"

namespace tf {
namespace {

enum class FilesWanted : std::uint8_t { RootAlone, All };

struct RestoredRoot {
  FilePath path;
  DatabaseName name;
};

RestoredRoot restoreDatabase(const FilePath& image, const std::optional<DatabaseName>& name, FilesWanted wanted,
                             WorkFolder& work, Findings& findings) {
  const StoreTape tape(image, findings, work.progress());
  const TapeDatabase& database = tape.database(tape.databases().size() > 1 ? name : std::nullopt);
  std::vector<const TapeFile*> files = database.files;
  if (wanted == FilesWanted::RootAlone) files.resize(1);
  tape.requireRestorable(files, RestoreForm::LabelsAndData, "tirestore --salvage extracts the other files");
  if (wanted == FilesWanted::All && !database.missingSets.empty()) {
    throw inputError("{} on {} lacks {}; store the root file with every data set", database.name.text(), image.string(),
                     join(database.missingSets, ", "));
  }
  const FilePath folder = work.newFolderFor(image);
  tape.restore(files, RestoreForm::LabelsAndData, folder, StoreTape::Folders::Flat, work.progress());
  return {folder / files.front()->name.file, database.name};
}

Model readModelOfRoot(const FilePath& path) {
  const InputFile file(path);
  refuseKnownArchive(file);
  return readRootFile(file).model;
}

}  // namespace

FilePath folderWithSetsUnpacked(const FilePath& root, const Model& model, WorkFolder& work) {
  std::vector<FilePath> files = SetSearch(root, model).possibleFiles();
  files.push_back(root);
  std::erase_if(files, [](const FilePath& path) { return !isPacked(path); });
  return files.empty() ? root.parent_path() : work.withUnpacked(root.parent_path(), files);
}

void presentAsOriginal(Source& source, const FilePath& origin, const WorkFolder& work) {
  source.presentAs(origin, [&](std::string_view message) { return work.reword(message); });
}

OpenedSource openSource(const FilePath& path, const std::optional<DatabaseName>& name, const SourceOptions& options,
                        Findings& findings, const FilePath& workFolder, Progress* progress) {
  Progress unseen;
  WorkFolder work(workFolder, progress != nullptr ? *progress : unseen);
  OpenedSource opened;
  work.run(findings, [&](Findings& opening) {
    const FilePath found = findSourceFile(underAnySuffix(path), SourceKind::Database, name, work);
    FilePath root = work.unpack(found);
    if (isTapeImage(InputFile(root))) {
      const RestoredRoot restored = restoreDatabase(root, name, FilesWanted::All, work, opening);
      root = restored.path;
      opened.name = restored.name;
    } else if (isSchemaFile(root)) {
      throw inputError(
          "{} is schema text, not a TurboIMAGE root file; it goes with the data's folder, as in otmigrate --schema {}",
          root.string(), path.string());
    } else {
      root = folderWithSetsUnpacked(found, readModelOfRoot(root), work) / root.filename();
    }
    opened.source = std::make_unique<Source>(root, options, opening);
    presentAsOriginal(*opened.source, work.originOf(found), work);
  });
  return opened;
}

StructureSource readStructure(const FilePath& path, const std::optional<DatabaseName>& name, Findings& findings) {
  Progress unseen;
  WorkFolder work({}, unseen);
  StructureSource structure;
  work.run(findings, [&](Findings& reading) {
    const FilePath found = findSourceFile(path, SourceKind::DatabaseOrSchema, name, work);
    structure.origin = work.originOf(found);
    FilePath file = work.unpack(found);
    if (isTapeImage(InputFile(file))) {
      const RestoredRoot restored = restoreDatabase(file, name, FilesWanted::RootAlone, work, reading);
      file = restored.path;
      structure.name = restored.name;
    }
    structure.model = isSchemaFile(file) ? readSchemaFile(file, reading) : readModelOfRoot(file);
  });
  return structure;
}

Model readRootOrSchema(const FilePath& path, Findings& findings) {
  return readStructure(path, std::nullopt, findings).model;
}

}  // namespace tf
