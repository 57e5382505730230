#include "image/migration/data_folder.h"

#include "core/base/text.h"
#include "rootfile/detection/set_recognition.h"
#include "rootfile/sets/set_search.h"
#include "rootfile/source/open_source.h"

namespace tf {
namespace {

constexpr FindingKind kReadAsDataSet{"read-as-data-set", Severity::Note};

// A packed file is ignored if its unpacked copy lies beside it.
FilePath withExportsUnpacked(const FilePath& folder, WorkFolder& work) {
  std::vector<FilePath> files = entriesOfKind(folder, EntryKind::File);
  std::erase_if(files, [&](const FilePath& path) {
    const auto isThere = [&](const FilePath& name) {
      return name != path.filename() && exists(folder / name) && !isPacked(folder / name);
    };
    return !packsOneFile(path) || isThere(withoutPackingSuffix(path.filename().string())) ||
           isThere(work.unpack(path).filename());
  });
  return work.withUnpacked(folder, files);
}

class DataSearch {
 public:
  DataSearch(const Model& model, const ImportOptions& options, WorkFolder& work, Findings& findings)
      : model_(model), options_(options), work_(work), findings_(findings) {}

  std::optional<DataFolder> in(const FilePath& top, bool exportsOnly) {
    const std::optional<FilePath> folder =
        findFolderIn(top, work_, [&](const FilePath& path) { return examine(path, exportsOnly); });
    return folder ? std::optional(found_.at(*folder)) : std::nullopt;
  }

 private:
  bool examine(const FilePath& folder, bool exportsOnly) {
    if (!exportsOnly) {
      const FilePath sets = folderWithSetsUnpacked(folder / model_.name, model_, work_);
      if (holdsDataSets(sets)) return found_.emplace(folder, DataFolder{sets, DataKind::DataSets}).second;
    }
    const FilePath exports = withExportsUnpacked(folder, work_);
    return holdsExports(exports, model_, options_) &&
           found_.emplace(folder, DataFolder{exports, DataKind::Exports}).second;
  }

  bool holdsDataSets(const FilePath& folder) {
    std::optional<FilePath> doubtful;
    for (const FilePath& path : SetSearch(folder / model_.name, model_).possibleFiles()) {
      const IsDataSet answer = recogniseDataSet(path, model_);
      if (answer == IsDataSet::Surely) return true;
      if (answer == IsDataSet::Perhaps && !doubtful) doubtful = path;
    }
    if (!doubtful) return false;
    findings_.add({kReadAsDataSet,
                   {},
                   fmt::format("{} is taken for a data set; if it is a binary export, add --data-format raw",
                               doubtful->string())});
    return true;
  }

  const Model& model_;
  const ImportOptions& options_;
  WorkFolder& work_;
  Findings& findings_;
  std::map<FilePath, DataFolder> found_;
};

// A user may name the root file even though there is none. That means the folder where it would be.
FilePath folderOrFileMeant(const FilePath& path, const Model& model) {
  std::error_code ignored;
  if (exists(path, ignored)) return path;
  if (!sameIgnoringCase(path.filename().string(), model.name)) throw inputError("there is no folder {}", path.string());
  return path.has_parent_path() ? path.parent_path() : ".";
}

}  // namespace

DataFolder findDataFolder(const FilePath& path, const Model& model, const ImportOptions& options, WorkFolder& work,
                          Findings& findings) {
  const FilePath top = work.unpack(folderOrFileMeant(path, model));
  const bool exportsOnly = options.format.has_value();
  const bool isFile = !is_directory(top);
  if (isFile && holdsExports(top, model, options)) return {top, DataKind::Exports};
  // A data set that is named by itself is no source, but an archive may hold a database's only one.
  if (!isFile || top != path) {
    if (const auto found = DataSearch(model, options, work, findings).in(isFile ? top.parent_path() : top, exportsOnly))
      return *found;
  }
  if (isFile) {
    throw usageError("--schema goes with exports or a folder of data sets, and {} is a file that is no export of {}",
                     path.string(), model.name);
  }
  throw inputError("{0} holds no {2}exports of {1}, such as {1}.01.exp or {3}.csv", top.string(), model.name,
                   exportsOnly ? "" : fmt::format("data sets, such as {}01, and no ", model.name),
                   model.sets.front().name);
}

BuildReport buildFromAnyExports(const Model& model, const std::optional<FilePath>& data, const FilePath& outFolder,
                                const ImportOptions& options, const Job& job) {
  std::error_code ignored;
  if (!data || !exists(*data, ignored)) return buildDatabase(model, data, outFolder, options, job);
  WorkFolder work({}, job.progress);
  BuildReport report;
  work.run(job.findings, [&](Findings& findings) {
    const FilePath top = work.unpack(*data);
    ImportOptions imports = options;
    if (options.schemaFile == *data)
      imports.schemaFile = work.unpack(findSourceFile(*data, SourceKind::DatabaseOrSchema, std::nullopt, work));
    // Where nothing is found, the builder says what it looked for.
    const std::optional<DataFolder> found =
        is_directory(top) ? DataSearch(model, imports, work, findings).in(top, /*exportsOnly=*/true) : std::nullopt;
    report = buildDatabase(model, found ? found->path : top, outFolder, imports, {findings, job.progress, job.jobs});
    for (BuiltSet& set : report.sets) set.file = work.reword(set.file.string());
  });
  return report;
}

}  // namespace tf
