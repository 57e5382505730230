#include "image/import/build_database.h"

#include <algorithm>

#include "core/base/output_file.h"
#include "core/base/text.h"
#include "core/base/text_table.h"
#include "core/values/charset.h"
#include "image/import/capacities.h"
#include "image/import/staged_database.h"
#include "rootfile/model/model_check.h"
#include "rootfile/writing/database_writer.h"

namespace tf {
namespace imports {
namespace {

constexpr FindingKind kNoExport{"export-missing", Severity::Warning};
constexpr std::string_view kEmptyExportCode = "export-empty";
constexpr FindingKind kIdleOption{"export-option-unused", Severity::Warning};
constexpr FindingKind kChainsRebuilt{"chain-order-rebuilt", Severity::Note};
constexpr FindingKind kRejectedLine{"export-line-rejected", Severity::Fault};
constexpr FindingKind kRejectsKept{"export-rejects", Severity::Note};
constexpr std::uint64_t kRejectsListed = 20;

// Keeps the records of one export that could not be loaded, each under a comment with its number and reason.
class RejectFile {
 public:
  // No file is made until there is something to keep. A binary record is kept in hex.
  RejectFile(FilePath path, const FilePath& source, std::string set, bool binary, Findings& findings)
      : path_(std::move(path)),
        source_(printable(source.filename().string())),
        set_(std::move(set)),
        binary_(binary),
        findings_(findings) {}

  void add(const ExportRecord& record, std::string_view reason) {
    if (!file_) file_.emplace(path_);
    const std::string where = fmt::format("{} {}: {}", binary_ ? "record" : "line", record.number, printable(reason));
    file_->write(
        fmt::format("# {}\n{}\n", where, binary_ ? toHex(asBytes(record.original)) : std::string(record.original)));
    if (++count_ <= kRejectsListed) findings_.add({kRejectedLine, {set_}, fmt::format("{} {}", source_, where)});
  }

  [[nodiscard]] std::uint64_t count() const { return count_; }

  // Returns the file's path, which is empty if nothing was rejected.
  FilePath commit() {
    if (!file_) return {};
    file_->commit();
    findings_.add({kRejectsKept,
                   {set_},
                   fmt::format("{} holds {} of {}", path_.string(),
                               counted(count_, binary_ ? "rejected record" : "rejected line"), source_),
                   count_});
    return path_;
  }

 private:
  FilePath path_;
  std::string source_;
  std::string set_;
  bool binary_;
  Findings& findings_;
  std::optional<OutputFile> file_;
  std::uint64_t count_ = 0;
};

void checkOptions(const Model& model, const ImportOptions& options) {
  statedDelimiter(options);
  Charset::canonicalName(options.charset);
  std::vector<std::string> names;
  for (const Set& set : model.sets) {
    for (const ItemNumber number : set.fields) {
      const Item& item = model.item(number);
      if (item.encoding().storage > Storage::Zoned) continue;
      names.push_back(upperCase(item.name));
      names.push_back(upperCase(set.name + "." + item.name));
    }
  }
  for (const auto& [name, decimals] : statedDecimals(options)) {
    if (std::find(names.begin(), names.end(), name) != names.end()) continue;
    throw usageError("--decimals names {}, which is no item of whole numbers{}", name,
                     names.empty() ? "" : fmt::format("; did you mean {}?", nearestWord(name, names)));
  }
  for (const auto& [name, bytes] : statedRecordBytes(options)) {
    if (bytes == 0) throw usageError("--record-bytes gives {} no bytes", name);
    static_cast<void>(model.findSet(name));
  }
}

void reportIdleOptions(const BuildReport& report, const ImportOptions& options, const SharedFacts& facts,
                       Findings& findings) {
  const auto warn = [&](const std::string& message) { findings.add({kIdleOption, {}, printable(message)}); };
  for (const std::string_view name : split(options.skippedColumns, ',')) {
    if (!name.empty() && !facts.skippedColumns.contains(upperCase(trimmed(name))))
      warn(fmt::format("--skip-columns has no effect on {}, which no heading has", name));
  }
  for (const auto& [name, bytes] : statedRecordBytes(options)) {
    if (report.sets[indexOf(report.model.findSet(name))].form.find("-byte records") == std::string::npos)
      warn(fmt::format("--record-bytes has no effect on {}, whose export has lines or is missing", name));
  }
  const auto anyIs = [&](std::initializer_list<ImportFormat> formats) {
    return std::ranges::any_of(formats, [&](ImportFormat format) {
      return std::ranges::any_of(
          report.sets, [&](const BuiltSet& set) { return set.form.starts_with(kImportFormatNames.of(format)); });
    });
  };
  const bool hasCsv = anyIs({ImportFormat::Csv});
  const bool hasFields = anyIs({ImportFormat::Csv, ImportFormat::Exp});
  const bool hasText = hasFields || anyIs({ImportFormat::Fixed});
  for (const auto& [option, isIdle] : {std::pair("--encoding", !options.encoding.empty() && !hasText),
                                       {"--heading", options.heading == HeadingLine::Present && !hasText},
                                       {"--delimiter", !options.delimiter.empty() && !hasFields},
                                       {"--decimal-mark", options.decimalMark && !hasFields},
                                       {"--decimals", !options.decimals.empty() && !hasFields},
                                       {"--strip-guard", options.stripGuard && !hasFields},
                                       {"--quote", options.quote && !hasCsv},
                                       {"--escape", options.backslashEscapes && !hasCsv}}) {
    if (isIdle) warn(fmt::format("{} has no effect, since no export is in a format that it describes", option));
  }
}

EntryReaders openExports(const FilePath& folder, const ImportOptions& options, BuildReport& report,
                         Findings& findings) {
  const Model& model = report.model;
  const std::vector<std::optional<ExportFile>> files = findExportFiles(folder, model, options, findings);
  EntryReaders readers(model.sets.size());
  const auto facts = std::make_shared<SharedFacts>();
  for (const SetNumber number : model.setNumbers()) {
    const Set& set = model.set(number);
    const std::optional<ExportFile>& file = files[indexOf(number)];
    if (!file && set.kind != SetKind::Automatic)
      findings.add({kNoExport, {set.name}, fmt::format("{} has no file for it, so it is empty", folder.string())});
    if (!file) continue;
    readers[indexOf(number)] = openExport(*file, {model, number, options, facts}, findings);
    report.sets[indexOf(number)].file = file->path;
    report.sets[indexOf(number)].form = readers[indexOf(number)]->form();
  }
  reportIdleOptions(report, options, *facts, findings);
  return readers;
}

// Sets that share an export each have a reject file of their own.
std::string rejectFileName(const BuildReport& report, SetNumber number) {
  const FilePath& file = report.sets[indexOf(number)].file;
  const bool isShared = std::ranges::count(report.sets, file, &BuiltSet::file) > 1;
  return fmt::format("{}{}.rejects", file.filename().string(), isShared ? fmt::format(".{:02}", raw(number)) : "");
}

// A pointer of block and slot has 24 bits for the block.
FileForm formFor(const Model& model) {
  const bool small = std::all_of(model.sets.begin(), model.sets.end(),
                                 [](const Set& set) { return set.capacity / set.blockingFactor < 1U << 24; });
  return small ? FileForm{} : FileForm{.pointers = PointerForm::Numbers};
}

std::string whyRefused(const DatabaseWriter& writer, const Set& set, Bytes entry, PutOutcome outcome) {
  const Model& model = writer.model();
  const auto keyAt = [&](FieldNumber field) {
    const Item& item = model.item(set, field);
    return fmt::format("{} {}", item.name, describeValue(item, model.extent(set, field).in(entry)));
  };
  if (outcome == PutOutcome::RepeatedKey) return fmt::format("an earlier entry has the key {}", keyAt(set.keyField));
  for (const Path& path : set.paths) {
    const Set& master = model.set(path.master);
    if (master.kind == SetKind::Manual && !writer.hasKey(path.master, model.extent(set, path.searchField).in(entry)))
      return fmt::format("the master {} has no entry with {}", master.name, keyAt(path.searchField));
  }
  return "the set or one of its automatic masters is full";
}

void loadSet(DatabaseWriter& writer, SetNumber number, const EntryReader& reader, RejectFile& rejects, BuiltSet& built,
             const Job& job) {
  ProgressTicker ticker(job.progress);
  const auto put = [&](const ExportRecord& record) {
    ticker.tick();
    ++built.read;
    if (!record.problem.empty()) return rejects.add(record, record.problem);
    const PutOutcome outcome = writer.put(number, record.entry).outcome;
    if (outcome != PutOutcome::Added)
      rejects.add(record, whyRefused(writer, writer.model().set(number), record.entry, outcome));
  };
  reader.read(put, job.findings);
  built.rejected = rejects.count();
  if (built.read > 0 || writer.model().set(number).kind == SetKind::Automatic) return;
  // A heading shows that the export ran, and is how otexport writes an empty set.
  job.findings.add({{kEmptyExportCode, reader.hasHeading() ? Severity::Note : Severity::Warning},
                    {built.name},
                    fmt::format("{} has no entries for it; is the set empty, or did the export or its transfer fail?",
                                printable(built.file.filename().string()))});
}

BuildReport build(Model model, const std::optional<FilePath>& dataFolder, const FilePath& outFolder,
                  const ImportOptions& options, const Job& job) {
  checkModel(model, model.name);
  checkOptions(model, options);
  StagedDatabase staged(outFolder, model);
  BuildReport report{.model = std::move(model)};
  for (const Set& set : report.model.sets) report.sets.push_back({set.name});
  const EntryReaders readers =
      dataFolder ? openExports(*dataFolder, options, report, job.findings) : EntryReaders(report.sets.size());
  const std::uint64_t records = raiseCapacities(report.model, readers, job);

  job.progress.begin("Building", records, "entries");
  DatabaseWriter writer(report.model, staged.folder(), formFor(report.model), ChainSorting::AtFinish);
  std::vector<SetNumber> mastersFirst = report.model.setNumbers();
  std::stable_partition(mastersFirst.begin(), mastersFirst.end(),
                        [&](SetNumber number) { return report.model.set(number).isMaster(); });
  const FilePath rejectFolder = options.rejectFolder.empty() ? outFolder : FilePath(options.rejectFolder);
  bool hasChains = false;
  for (const SetNumber number : mastersFirst) {
    const std::unique_ptr<EntryReader>& reader = readers[indexOf(number)];
    if (!reader) continue;
    BuiltSet& built = report.sets[indexOf(number)];
    RejectFile rejects(rejectFolder / rejectFileName(report, number), built.file, built.name, reader->isBinary(),
                       job.findings);
    loadSet(writer, number, *reader, rejects, built, job);
    built.rejectFile = rejects.commit();
    hasChains |= built.read > built.rejected && !report.model.set(number).paths.empty();
  }
  for (const SetNumber number : mastersFirst) report.sets[indexOf(number)].entries = writer.entries(number);
  writer.finish();
  report.root = staged.publish();
  job.progress.clear();
  if (hasChains) {
    job.findings.add({kChainsRebuilt,
                      {},
                      "the original chain order and record numbers were not in the export, so chains and automatic "
                      "masters are rebuilt in file order, and sorted paths by their sort items"});
  }
  return report;
}

}  // namespace
}  // namespace imports

BuildReport buildDatabase(Model model, const std::optional<FilePath>& dataFolder, const FilePath& outFolder,
                          const ImportOptions& options, const Job& job) {
  return imports::build(std::move(model), dataFolder, outFolder, options, job);
}

bool holdsExports(const FilePath& folder, const Model& model, const ImportOptions& options) {
  return imports::holdsAnyExport(folder, model, options);
}

std::string BuildReport::text() const {
  std::vector<std::vector<std::string>> rows{{"Set", "File", "Read as", "Read", "Rejected", "Entries"}};
  for (const BuiltSet& set : sets) {
    rows.push_back({set.name, set.file.empty() ? "-" : printable(set.file.filename().string()), printable(set.form),
                    std::to_string(set.read), std::to_string(set.rejected), std::to_string(set.entries)});
  }
  return formatTextTable(rows, 3);
}

Json BuildReport::json() const {
  Json list = Json::array();
  for (std::size_t i = 0; i < sets.size(); ++i) {
    const BuiltSet& set = sets[i];
    Json json = Json::object({{"set", set.name},
                              {"capacity", model.sets[i].capacity},
                              {"read", set.read},
                              {"rejected", set.rejected},
                              {"entries", set.entries}});
    if (!set.file.empty()) {
      json.set("file", set.file.string());
      json.set("form", set.form);
    }
    if (!set.rejectFile.empty()) json.set("reject_file", set.rejectFile.string());
    list.append(std::move(json));
  }
  return Json::object({{"database", model.name}, {"root", root.string()}, {"sets", list}});
}

}  // namespace tf
