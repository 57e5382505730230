#include "transfer/import/export_files.h"

#include <algorithm>
#include <set>

#include "base/error.h"
#include "base/text.h"
#include "rootfile/set_files.h"

namespace tf::imports {
namespace {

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
  // A root file and its data sets have such names.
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

}  // namespace

std::string looseName(std::string_view name) {
  std::string loose = upperCase(name);
  std::replace_if(
      loose.begin(), loose.end(), [](char c) { return !isLetterOrDigit(c); }, '_');
  return loose;
}

bool ExportFiles::feedAnySet() const {
  return std::any_of(ofSet.begin(), ofSet.end(), [](const auto& files) { return !files.empty(); });
}

ExportFiles findExportFiles(const FilePath& folder, const Model& model, const ImportOptions& options) {
  struct Candidate {
    ExportFile file;
    std::pair<NameMatch, SetNumber> best{NameMatch::None, {}};
  };
  std::vector<Candidate> candidates;
  // Files that bear another database's name count only if none bears this one's.
  NameMatch worstTaken = NameMatch::OtherDatabase;
  for (const FilePath& path : filesIn(folder, options.schemaFile)) {
    const NameParts parts = partsOf(path);
    Candidate& candidate = candidates.emplace_back(Candidate{{path, parts.format ? parts.format : options.format}});
    if (options.format && candidate.file.format != options.format) continue;
    for (const SetNumber set : model.setNumbers())
      candidate.best = std::min(candidate.best, {matchOf(parts, model, set), set});
    if (candidate.best.first <= NameMatch::Loose) worstTaken = NameMatch::Loose;
  }
  ExportFiles found;
  found.ofSet.resize(model.sets.size());
  for (const Candidate& candidate : candidates) {
    if (candidate.best.first <= worstTaken) {
      found.ofSet[indexOf(candidate.best.second)].push_back(candidate.file);
    } else {
      found.unused.push_back(candidate.file.path);
    }
  }
  return found;
}

}  // namespace tf::imports
