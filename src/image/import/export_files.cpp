#include "image/import/export_files.h"

#include <algorithm>
#include <set>

#include "core/base/error.h"
#include "core/base/text.h"
#include "rootfile/detection/set_recognition.h"
#include "rootfile/sets/file_names.h"
#include "rootfile/sets/set_files.h"

namespace tf::imports {
namespace {

constexpr FindingKind kUnusedFile{"export-unused", Severity::Warning};
constexpr FindingKind kOtherSetLine{"export-set-line", Severity::Warning};

struct NameParts {
  std::string stem;
  bool hasExtension = false;
  std::optional<ImportFormat> format;
};

NameParts partsOf(const FilePath& path) {
  static const std::map<std::string, std::optional<ImportFormat>> kExtensions{
      {".EXP", ImportFormat::Exp}, {".CSV", ImportFormat::Csv}, {".TSV", ImportFormat::Csv},
      {".TAB", ImportFormat::Csv}, {".RAW", ImportFormat::Raw}, {".BIN", ImportFormat::Raw},
      {".SD", ImportFormat::Raw},  {".TXT", std::nullopt},      {".DAT", std::nullopt}};
  NameParts parts{upperCase(path.filename().string())};
  // A CD or a VMS host adds a version, and a dot to a name that has none.
  const std::size_t version = parts.stem.find_last_not_of("0123456789");
  if (version != std::string::npos && parts.stem[version] == ';') parts.stem.resize(version);
  if (parts.stem.ends_with('.')) parts.stem.pop_back();
  // Editors add .txt to a name that has an extension already.
  while (!parts.format) {
    const auto known = kExtensions.find(FilePath(parts.stem).extension().string());
    if (known == kExtensions.end()) break;
    parts = {parts.stem.substr(0, parts.stem.size() - known->first.size()), true, known->second};
  }
  return parts;
}

bool isNumberOf(std::string_view text, SetNumber set) {
  while (text.starts_with('0')) text.remove_prefix(1);
  return text == std::to_string(raw(set));
}

// From best to worst.
enum class NameMatch : std::uint8_t { Exact, Loose, OtherDatabase, None };

NameMatch matchOf(const NameParts& parts, const Model& model, SetNumber number) {
  const std::string name = upperCase(model.set(number).name);
  const std::string database = upperCase(model.name);
  // MUSIC and MUSIC04, without an extension, are a root file and a data set and never exports.
  const bool isSetFile = parts.stem == setFileName(database, number);
  if (!parts.hasExtension && (isSetFile || parts.stem == database)) return NameMatch::None;
  if (parts.stem == name || parts.stem == database + "." + name) return NameMatch::Exact;
  const std::string stem = looseName(parts.stem);
  const std::string bare = stem.starts_with(database + "_") ? stem.substr(database.size() + 1) : stem;
  for (const std::string& spelling : {looseName(name), looseName(name) + "_IMS"}) {
    if (stem == spelling || bare == spelling) return NameMatch::Loose;
  }
  if (!parts.hasExtension) return NameMatch::None;
  if (isSetFile || isNumberOf(bare, number)) return NameMatch::Loose;
  const std::size_t dot = parts.stem.rfind('.');
  const bool numbered = dot != std::string::npos && isNumberOf(parts.stem.substr(dot + 1), number);
  return numbered && parts.format == ImportFormat::Exp ? NameMatch::OtherDatabase : NameMatch::None;
}

std::vector<FilePath> filesIn(const FilePath& folder, const FilePath& schemaFile) {
  static const std::set<std::string> kNoData{".SCHEMA", ".SCH", ".TOML", ".MD", ".JSON", ".REJECTS"};
  std::error_code error;
  if (is_regular_file(folder, error)) return {folder};
  const std::filesystem::directory_iterator listing(folder, error);
  if (error) throw inputError("cannot list the folder {}: {}", folder.string(), error.message());
  std::vector<FilePath> files;
  for (const auto& entry : listing) {
    const FilePath& path = entry.path();
    const bool isData = !path.filename().string().starts_with('.') && !entry.is_directory(error) &&
                        !kNoData.contains(upperCase(path.extension().string())) &&
                        !std::filesystem::equivalent(path, schemaFile, error);
    if (isData) files.push_back(path);
  }
  std::sort(files.begin(), files.end());
  return files;
}

struct Candidate {
  ExportFile file;
  std::pair<NameMatch, SetNumber> byName{NameMatch::None, {}};
  ControlHead head;
  // --data-format names another format.
  bool isPassedOver = false;
  bool isDataSet = false;
  bool isTaken = false;
};

Candidate candidateFor(const FilePath& path, const Model& model, const ImportOptions& options) {
  const NameParts parts = partsOf(path);
  Candidate candidate{{path, parts.format ? parts.format : options.format}};
  candidate.head = readControlHead(path, model);
  std::optional<ImportFormat>& format = candidate.file.format;
  if (options.format == ImportFormat::Fixed && format == ImportFormat::Raw) format = ImportFormat::Fixed;
  const bool isStated = format == options.format;
  if (candidate.head.isEloquence) format = ImportFormat::Exp;
  candidate.isPassedOver = options.format && !isStated && format != options.format;
  const IsDataSet isDataSet = recogniseDataSet(path, model);
  candidate.isDataSet =
      isDataSet == IsDataSet::Surely || (isDataSet == IsDataSet::Perhaps && options.format != ImportFormat::Raw);
  if (candidate.isDataSet) return candidate;
  for (const SetNumber set : model.setNumbers())
    candidate.byName = std::min(candidate.byName, {matchOf(parts, model, set), set});
  return candidate;
}

// SHEDS.PUB.SYS is the export of SHEDS if nothing else is. SHEDS.csv.bak has the same shape, and never is.
void takeQualifiedNames(std::vector<Candidate>& candidates, const Model& model) {
  std::set<SetNumber> fed;
  for (const Candidate& one : candidates) {
    if (one.isTaken && one.head.namesSet && one.byName.first == NameMatch::None) return;
    if (one.isTaken) fed.insert(one.byName.second);
  }
  for (Candidate& one : candidates) {
    const NameParts parts = partsOf(one.file.path);
    const std::string first = stemOf(parts.stem);
    if (one.isTaken || one.isPassedOver || one.isDataSet || !isGroupAndAccount(parts.stem.substr(first.size())) ||
        partsOf(FilePath(parts.stem).stem()).hasExtension) {
      continue;
    }
    for (const SetNumber set : model.setNumbers()) {
      if (fed.contains(set) || matchOf({first}, model, set) != NameMatch::Exact) continue;
      one.byName = {NameMatch::Loose, set};
      one.isTaken = true;
    }
  }
}

std::vector<Candidate> candidatesIn(const FilePath& place, const Model& model, const ImportOptions& options) {
  std::vector<Candidate> candidates;
  for (const FilePath& path : filesIn(place, options.schemaFile))
    candidates.push_back(candidateFor(path, model, options));
  const auto isOwn = [&](const Candidate& one) {
    const ControlHead& head = one.head;
    const bool isOthers = !head.database.empty() && !sameIgnoringCase(head.database, model.name);
    const bool isNamedOthers = one.byName.first == NameMatch::OtherDatabase && head.database.empty();
    return !one.isPassedOver &&
           (one.byName.first <= NameMatch::Loose || (head.namesSet && !isOthers && !isNamedOthers) ||
            (one.byName.first == NameMatch::OtherDatabase && !head.database.empty() && !isOthers));
  };
  // Files that bear another database's name count only if none bears this one's.
  const bool anyIsOwn = std::ranges::any_of(candidates, isOwn);
  for (Candidate& one : candidates)
    one.isTaken =
        anyIsOwn ? isOwn(one) : !one.isPassedOver && (one.byName.first < NameMatch::None || one.head.namesSet);
  takeQualifiedNames(candidates, model);
  return candidates;
}

std::string namingAdvice(const Model& model) {
  return fmt::format("an export is named for its set, such as {}.csv or {}.01.exp", model.sets[0].name, model.name);
}

Error withoutSet(const FilePath& path, const Model& model) {
  std::error_code ignored;
  if (is_empty(path, ignored)) return inputError("{} is empty; did the export or its transfer fail?", path.string());
  return inputError("{} does not begin with a SET line, and its name gives no set; {}", path.string(),
                    namingAdvice(model));
}

class FileAssignment {
 public:
  FileAssignment(const Model& model, const ImportOptions& options, Findings& findings)
      : model_(model), options_(options), findings_(findings), files_(model.sets.size()) {}

  void add(const Candidate& candidate) {
    const bool isNamed = candidate.byName.first < NameMatch::None;
    const SetNumber named = candidate.byName.second;
    if (candidate.file.format != ImportFormat::Exp) return assign(named, candidate.file);
    const FilePath& path = candidate.file.path;
    const std::vector<ExportSection> sections = readSections(path, model_, options_);
    for (const ExportSection& section : sections) {
      if (!section.set && !isNamed) throw withoutSet(path, model_);
      const SetNumber set = section.set.value_or(named);
      if (section.otherNumber)
        warnOfSetLine(path, section, fmt::format("numbers it {}, where the schema has {}", *section.otherNumber, set));
      else if (isNamed && set != named && sections.size() == 1)
        warnOfSetLine(path, section, fmt::format("names it, though the file is named for {}", model_.set(named).name));
      assign(set, {path, ImportFormat::Exp, section});
    }
  }

  void reportUnused(const Candidate& candidate) const {
    const std::string path = printable(candidate.file.path.string());
    if (const std::optional<SetNumber> set =
            candidate.isPassedOver || candidate.isDataSet ? std::nullopt : setWithNameLike(candidate.file.path)) {
      findings_.add({kUnusedFile,
                     {model_.set(*set).name},
                     fmt::format("{} is not used; if it is another part of this set's export, join the two", path)});
      return;
    }
    std::string cause = candidate.isPassedOver ? "--data-format names another format" : namingAdvice(model_);
    if (!candidate.isPassedOver && !candidate.head.database.empty() &&
        !sameIgnoringCase(candidate.head.database, model_.name))
      cause = fmt::format("its DATABASE line says {:.40}", printable(candidate.head.database));
    if (candidate.isDataSet) cause = "it is a data set, or looks like one";
    findings_.add({kUnusedFile, {}, fmt::format("{} is not used; {}", path, cause)});
  }

  std::vector<std::optional<ExportFile>> files() && { return std::move(files_); }

 private:
  void assign(SetNumber set, ExportFile file) {
    std::optional<ExportFile>& own = files_[indexOf(set)];
    if (own && own->path == file.path) {
      throw inputError("{} has entries of {} both ahead of its SET line and behind it; were two exports joined?",
                       file.path.string(), model_.set(set).name);
    }
    if (own) {
      const bool byLine = (own->section && own->section->set) || (file.section && file.section->set);
      throw inputError("{} and {} are both named for {}{}; move one away, or choose with --data-format",
                       own->path.string(), file.path.string(), model_.set(set).name,
                       byLine ? ", counting SET lines" : "");
    }
    own = std::move(file);
  }

  void warnOfSetLine(const FilePath& path, const ExportSection& section, std::string_view what) const {
    findings_.add({kOtherSetLine,
                   {model_.set(section.set.value_or(SetNumber{1})).name},
                   fmt::format("{} line {} {}; the name in that SET line is obeyed",
                               printable(path.filename().string()), section.source.firstLine, what)});
  }

  // As SHEDS.2.csv, SHEDS (1).csv and SHEDS.csv.1 are like SHEDS.csv.
  [[nodiscard]] std::optional<SetNumber> setWithNameLike(const FilePath& path) const {
    const std::string name = upperCase(path.filename().string());
    for (const SetNumber set : model_.setNumbers()) {
      const std::optional<ExportFile>& own = files_[indexOf(set)];
      const std::string stem = own ? partsOf(own->path).stem : "";
      if (stem.empty() || name.size() <= stem.size() || !name.starts_with(stem)) continue;
      const char next = name[stem.size()];
      if (!isLetter(next) && !(isDigit(next) && isDigit(stem.back()))) return set;
    }
    return std::nullopt;
  }

  const Model& model_;
  const ImportOptions& options_;
  Findings& findings_;
  std::vector<std::optional<ExportFile>> files_;
};

}  // namespace

std::string looseName(std::string_view name) {
  std::string loose = upperCase(name);
  std::replace_if(
      loose.begin(), loose.end(), [](char c) { return !isLetterOrDigit(c); }, '_');
  return loose;
}

bool holdsAnyExport(const FilePath& place, const Model& model, const ImportOptions& options) {
  return std::ranges::any_of(candidatesIn(place, model, options), [&](const Candidate& one) {
    // Such a file feeds no set if it lacks its SET lines, and findExportFiles() says so.
    const bool isSingleFile =
        one.file.format == ImportFormat::Exp && sameIgnoringCase(partsOf(one.file.path).stem, model.name);
    return one.isTaken || isSingleFile;
  });
}

std::vector<std::optional<ExportFile>> findExportFiles(const FilePath& place, const Model& model,
                                                       const ImportOptions& options, Findings& findings) {
  const std::vector<Candidate> candidates = candidatesIn(place, model, options);
  if (std::ranges::none_of(candidates, &Candidate::isTaken)) {
    const auto isExp = [](const Candidate& one) { return one.file.format == ImportFormat::Exp && !one.isPassedOver; };
    if (const auto exp = std::ranges::find_if(candidates, isExp); exp != candidates.end())
      throw withoutSet(exp->file.path, model);
    throw inputError("{} has no export of {}; {}", place.string(), model.name, namingAdvice(model));
  }
  FileAssignment assignment(model, options, findings);
  for (const Candidate& candidate : candidates) {
    if (candidate.isTaken) assignment.add(candidate);
  }
  for (const Candidate& candidate : candidates) {
    if (!candidate.isTaken) assignment.reportUnused(candidate);
  }
  return std::move(assignment).files();
}

}  // namespace tf::imports
