#include "transfer/any_source.h"

#include <algorithm>

#include "base/output_file.h"
#include "base/scratch_folder.h"
#include "base/text.h"
#include "rootfile/schema/schema_text.h"
#include "rootfile/tape/archive_kinds.h"
#include "rootfile/tape/store_tape.h"
#include "transfer/folder_search.h"
#include "transfer/import/build_database.h"

namespace tf {
namespace {

constexpr FindingKind kExportRead{"export-read", Severity::Note};
constexpr FindingKind kExportsPassedOver{"export-unused", Severity::Warning};

bool holdsDataSets(const FilePath& folder, const Model& model) {
  return std::ranges::any_of(model.setNumbers(), [&](SetNumber set) {
    return findIgnoringCase(folder, setFileName(model.name, set)).has_value();
  });
}

// The place where the root file would be stands for its folder.
FilePath folderForSchema(const FilePath& path, const Model& model) {
  std::error_code ignored;
  if (is_directory(path, ignored)) return path;
  if (exists(path, ignored)) {
    throw usageError("--schema goes with a folder of exports or data sets, and {} is a file", path.string());
  }
  if (!sameIgnoringCase(path.filename().string(), model.name)) throw inputError("there is no folder {}", path.string());
  return path.has_parent_path() ? path.parent_path() : ".";
}

}  // namespace

AnySourceOptions AnySourceOptions::under(const Rules& rules) const {
  AnySourceOptions options = *this;
  if (imports.charset.empty()) options.imports.charset = rules.defaults.charset.value_or("");
  return options;
}

void addAnySourceOptions(CommandLine& commandLine, AnySourceOptions& options, ExportForms forms,
                         std::string_view forceAlso) {
  commandLine.option({"--schema", "FILE", "Schema text, for a folder of exports or of data sets with no root"},
                     options.schema);
  commandLine.option({"--work-folder", "DIR", "Where a tape or an export is unpacked; by default $TMPDIR"},
                     options.workFolder);
  addSourceOptions(commandLine, options.files, forceAlso);
  if (forms == ExportForms::MayBeStated) {
    addImportOptions(commandLine, options.imports);
  } else {
    commandLine.option({"--rejects", "DIR", "Where to put export lines that cannot be loaded"},
                       options.imports.rejectFolder);
  }
}

AnySource::AnySource(const FilePath& path, const std::optional<DatabaseName>& name, const AnySourceOptions& options,
                     const Job& job)
    : name_(name) {
  std::error_code ignored;
  if (!options.schema.empty()) {
    openWithSchema(path, options, job);
  } else {
    openFile(is_directory(path, ignored) ? findDatabaseIn(path, name) : inAnyLetterCase(path), options, job);
  }
}

DatabaseName AnySource::name() const { return name_ ? *name_ : DatabaseName::parse(source_->model().name); }

void AnySource::refuseToOverwrite(const FilePath& output) const {
  refuseToOverwriteDatabase(source_->rootPath(), source_->model(), output);
  for (const FilePath& input : otherInputs_) tf::refuseToOverwrite(input, output);
}

void AnySource::openFile(const FilePath& path, const AnySourceOptions& options, const Job& job) {
  const InputFile file(path);
  if (isTapeImage(file)) return openTape(path, options, job);
  refuseKnownArchive(file);
  if (isSchemaFile(path)) {
    throw inputError(
        "{} is schema text, not a TurboIMAGE root file; name the folder with the data, and add --schema {}",
        path.string(), path.string());
  }
  source_ = std::make_unique<Source>(path, options.files, job.findings);
}

void AnySource::openTape(const FilePath& path, const AnySourceOptions& options, const Job& job) {
  const StoreTape tape(path, job.findings, job.progress);
  const TapeDatabase& database = tape.database(tape.databases().size() > 1 ? name_ : std::nullopt);
  tape.requireRestorable(database.files, RestoreForm::LabelsAndData, "tirestore --salvage extracts the other files");
  if (!database.missingSets.empty()) {
    throw inputError("{} on {} lacks {}; store the root file with every data set", database.name.text(), path.string(),
                     join(database.missingSets, ", "));
  }
  if (!name_) name_ = database.name;
  const auto extract = [&](const FilePath& folder) {
    tape.restore(database.files, RestoreForm::LabelsAndData, folder, StoreTape::Folders::Flat, job.progress);
    return folder / database.files.front()->name.file;
  };
  openInScratch(path, extract, options, job.findings);
}

void AnySource::openWithSchema(const FilePath& path, const AnySourceOptions& options, const Job& job) {
  const Model model = readSchemaFile(options.schema, job.findings);
  const FilePath folder = folderForSchema(path, model);
  otherInputs_.emplace_back(options.schema);
  const bool hasExports = holdsExports(folder, model);
  if (options.imports.format || !holdsDataSets(folder, model)) {
    if (hasExports) return openExports(model, folder, options, job);
    throw inputError("{0} holds no {2}exports of {1}, such as {1}.01.exp or {3}.csv", folder.string(), model.name,
                     options.imports.format ? "" : fmt::format("data sets, such as {}01, and no ", model.name),
                     model.sets.front().name);
  }
  if (hasExports) {
    job.findings.add({kExportsPassedOver,
                      {},
                      fmt::format("{} holds both data sets and exports, and the data sets are read; --data-format "
                                  "chooses the exports",
                                  folder.string())});
  }
  source_ = std::make_unique<Source>(model, folder, options.files, job.findings);
}

void AnySource::openExports(const Model& model, const FilePath& folder, const AnySourceOptions& options,
                            const Job& job) {
  ImportOptions imports = options.imports;
  imports.schemaFile = options.schema;
  if (imports.rejectFolder.empty()) imports.rejectFolder = model.name + "-rejects";
  const auto build = [&](const FilePath& scratch) {
    const BuildReport report = buildDatabase(model, folder, scratch, imports, job);
    for (const BuiltSet& set : report.sets) {
      if (set.file.empty()) continue;
      otherInputs_.push_back(set.file);
      job.findings.add(
          {kExportRead,
           {set.name},
           fmt::format("{} ({}): {} read, {} rejected", set.file.string(), set.form, set.read, set.rejected),
           set.read});
    }
    return report.root;
  };
  openInScratch(folder, build, options, job.findings);
  source_->markAsBuiltFromExports();
}

void AnySource::openInScratch(const FilePath& origin, const std::function<FilePath(const FilePath&)>& fill,
                              const AnySourceOptions& options, Findings& findings) {
  const ScratchFolder scratch(options.workFolder);
  const std::string place = scratch.path().string() + "/";
  const auto reworded = [&](std::string_view message) { return replaceAll(message, place, origin.string() + ":"); };
  Findings opening;
  try {
    source_ = std::make_unique<Source>(fill(scratch.path()), options.files, opening);
  } catch (const Error& error) {
    // A full disk is the one failure that is about the scratch folder itself.
    const std::string_view message = error.what();
    if (error.code() == ExitCode::OutputFailed &&
        message.find(scratch.path().filename().string()) != std::string_view::npos) {
      throw outputError("{}; --work-folder names another place in which to unpack {}", message, origin.string());
    }
    throw Error(error.code(), reworded(message));
  }
  source_->presentAs(origin, reworded);
  for (Finding finding : opening.listed()) {
    finding.message = reworded(finding.message);
    findings.add(std::move(finding));
  }
}

}  // namespace tf
