#include "image/migration/any_source.h"

#include "core/base/output_file.h"
#include "core/values/charset.h"
#include "image/import/control_lines.h"
#include "image/mapping/field_rules.h"
#include "image/migration/data_folder.h"
#include "image/migration/stored_imports.h"
#include "rootfile/schema/schema_text.h"
#include "rootfile/source/open_source.h"

namespace tf {
namespace {

constexpr FindingKind kExportRead{"export-read", Severity::Note};
constexpr FindingKind kExportsPassedOver{"export-unused", Severity::Warning};

// A stored --data-format chooses among exports, but does not shut out a newer copy that comes as data sets.
DataFolder findData(const FilePath& path, const Model& model, const ImportOptions& stated,
                    std::optional<ImportFormat> storedFormat, WorkFolder& work, Findings& findings) {
  if (stated.format || !storedFormat) return findDataFolder(path, model, stated, work, findings);
  ImportOptions asBefore = stated;
  asBefore.format = storedFormat;
  try {
    return findDataFolder(path, model, asBefore, work, findings);
  } catch (const Error&) {
    return findDataFolder(path, model, stated, work, findings);
  }
}

}  // namespace

AnySourceOptions AnySourceOptions::under(const Rules& rules) const {
  AnySourceOptions options = *this;
  options.charsetOfRules = rules.defaults.charset.value_or("");
  return options;
}

void addAnySourceOptions(CommandLine& commandLine, AnySourceOptions& options, ExportForms forms,
                         std::string_view forceAlso) {
  commandLine.option({"--schema", "FILE", "Schema text, for exports or for data sets with no root"}, options.schema);
  commandLine.option({"--work-folder", "DIR", "Where an archive, tape or export is unpacked; by default $TMPDIR"},
                     options.workFolder);
  addSourceOptions(commandLine, options.files, forceAlso);
  if (forms == ExportForms::MayBeStated) {
    addImportOptions(commandLine, options.imports);
  } else {
    addImportOptionsButPunctuation(commandLine, options.imports);
  }
}

AnySource::AnySource(const FilePath& path, const std::optional<DatabaseName>& name, const AnySourceOptions& options,
                     const Job& job)
    : name_(name) {
  if (!options.schema.empty()) {
    WorkFolder work(options.workFolder, job.progress);
    work.run(job.findings, [&](Findings& findings) {
      openWithSchema(path, options, work, {findings, job.progress, job.jobs});
    });
    return;
  }
  std::error_code ignored;
  if (is_regular_file(path, ignored) && imports::readControlHead(path, Model{}).isEloquence)
    throw inputError("{} is an Eloquence export, which has no schema; add --schema FILE", path.string());
  OpenedSource opened = openSource(path, name, options.files, job.findings, options.workFolder, &job.progress);
  source_ = std::move(opened.source);
  if (!name_) name_ = opened.name;
}

DatabaseName AnySource::name() const { return name_ ? *name_ : DatabaseName::parse(source_->model().name); }

void AnySource::refuseToOverwrite(const FilePath& output) const {
  refuseToOverwriteDatabase(source_->rootPath(), source_->model(), output);
  for (const FilePath& input : otherInputs_) tf::refuseToOverwrite(input, output);
}

void AnySource::requireStoredCharset(const Rules& rules) const {
  if (!imports_ || imports_->charset.empty()) return;
  const std::string storedCharset = Charset::canonicalName(imports_->charset);
  const Model& model = source_->model();
  // Findings about the rules are dropped here, since drafting the plan reports them.
  Findings ofRules;
  const FieldRules fields(rules, model, ofRules);
  const auto shown = [](const std::string& charset) { return charset.empty() ? "ROMAN8" : charset; };
  for (const SetNumber number : model.setNumbers()) {
    const Set& set = model.set(number);
    for (std::size_t i = 0; i < set.fields.size(); ++i) {
      const Item& item = model.item(set.fields[i]);
      const ValueRule& rule = fields.of(number, numberAt<FieldNumber>(i)).value;
      const std::string read = rule.charset.value_or(rules.defaults.charset.value_or(""));
      const bool isText = rule.storage.value_or(item.encoding().storage) == Storage::Text;
      if (!isText || !rule.dateFormat.value_or("").empty() || read == storedCharset) continue;
      throw usageError(
          "--stored-charset stores text as {0}, but {1}.{2} would be read as {3}; leave the option out, or migrate "
          "with a rules file that has charset = \"{0}\" at its top",
          shown(storedCharset), set.name, item.name, shown(read));
    }
  }
}

void AnySource::openWithSchema(const FilePath& path, const AnySourceOptions& options, WorkFolder& work,
                               const Job& job) {
  const FilePath schema = findSourceFile(options.schema, SourceKind::Schema, std::nullopt, work);
  ImportOptions imports = options.imports;
  imports.schemaFile = work.unpack(schema);
  const Model model = readSchemaFile(imports.schemaFile, job.findings);
  if (imports.rejectFolder.empty()) imports.rejectFolder = model.name + "-rejects";
  otherInputs_.push_back(work.originOf(schema));
  const std::optional<ImportOptions> stored = options.storedImports ? options.storedImports(model) : std::nullopt;
  const DataFolder data = findData(path, model, imports, stored ? stored->format : std::nullopt, work, job.findings);
  if (data.kind == DataKind::Exports) {
    if (stored) imports = withStoredImports(imports, *stored, job.findings);
    imports_ = imports;
    if (imports.charset.empty()) imports.charset = options.charsetOfRules;
    return openExports(model, data.path, imports, options.files, work, job);
  }
  if (holdsExports(data.path, model)) {
    job.findings.add({kExportsPassedOver,
                      {},
                      fmt::format("{} holds both data sets and exports, and the data sets are read; --data-format "
                                  "chooses the exports",
                                  data.path.string())});
  }
  source_ = std::make_unique<Source>(model, data.path, options.files, job.findings);
  const FilePath origin = work.originOf(data.path);
  presentAsOriginal(*source_, is_directory(origin) ? origin / model.name : origin, work);
}

void AnySource::openExports(const Model& model, const FilePath& folder, const ImportOptions& imports,
                            const SourceOptions& files, WorkFolder& work, const Job& job) {
  const BuildReport report = buildDatabase(model, folder, work.newFolderFor(folder), imports, job);
  for (const BuiltSet& set : report.sets) {
    if (set.file.empty()) continue;
    otherInputs_.push_back(work.originOf(set.file));
    job.findings.add({kExportRead,
                      {set.name},
                      fmt::format("{} ({}): {} read, {} rejected", set.file.string(), set.form, set.read, set.rejected),
                      set.read});
  }
  source_ = std::make_unique<Source>(report.root, files, job.findings);
  source_->markAsBuiltFromExports();
  presentAsOriginal(*source_, work.originOf(folder), work);
}

}  // namespace tf
