#include "rootfile/tape/store_tape.h"

#include <algorithm>
#include <map>
#include <set>

#include "core/base/output_file.h"
#include "core/base/text.h"
#include "rootfile/sets/set_files.h"
#include "rootfile/tape/file_extents.h"

namespace tf {
namespace {

constexpr std::uint64_t kMaxStoredRootBytes = std::uint64_t{16} << 20;
constexpr std::size_t kProblemsListed = 20;

using FilesByName = std::map<std::string, TapeFile*>;

TapeFile* findSetOnTape(const FilesByName& files, const StoredName& root, SetNumber set) {
  const auto found = files.find(StoredName{setFileName(root.file, set), root.group, root.account}.text());
  return found != files.end() ? found->second : nullptr;
}

bool hasCode(const TapeFile* file, FileCode code) {
  return file != nullptr && file->label && file->label->code == code;
}

// File codes are unconfirmed, so a file with a first set beside it is tried as a root whatever its code.
std::optional<RootFile> tryAsRoot(const InputFile& image, TapeFile& file, bool surelyRoot, Findings& findings) {
  if (!file.problem.empty()) return std::nullopt;
  std::optional<RootFile> root;
  if (file.storedBytes > kMaxStoredRootBytes) {
    file.problem = "it is past the limit of 16 MB for a root file";
  } else {
    ByteBuffer stored;
    readExtent(image, file, extentAsStored(file),
               [&](Bytes part) { stored.insert(stored.end(), part.begin(), part.end()); });
    root = settleRootFile(file, stored, findings);
  }
  if (!surelyRoot) file.problem.clear();
  return root;
}

void addSetsOnTape(const InputFile& image, TapeDatabase& database, const RootFile& root, const FilesByName& files,
                   Findings& findings) {
  const StoredName& name = database.files.front()->name;
  for (const SetNumber set : root.model.setNumbers()) {
    TapeFile* file = findSetOnTape(files, name, set);
    if (file == nullptr) {
      database.missingSets.push_back(setFileName(name.file, set));
      continue;
    }
    if (file->problem.empty()) settleDataSet(image, *file, root, set, findings);
    database.files.push_back(file);
  }
}

}  // namespace

StoreTape::StoreTape(const FilePath& path, Findings& findings, Progress& progress)
    : image_(path), index_(indexTape(image_, findings, progress)) {
  for (TapeFile& file : index_.files) {
    if (file.problem.empty() && file.label) file.problem = file.label->contradiction(file.storedBytes);
  }
  findDatabases(findings);
  std::set<const TapeFile*> settled;
  for (const TapeDatabase& database : databases_) settled.insert(database.files.begin(), database.files.end());
  for (TapeFile& file : index_.files) {
    if (file.problem.empty() && !settled.contains(&file)) settleOtherFile(file, findings);
  }
}

void StoreTape::findDatabases(Findings& findings) {
  FilesByName byName;
  for (TapeFile& file : index_.files) {
    if (file.name.isValid()) byName.emplace(file.name.text(), &file);
  }
  for (const auto& [name, file] : byName) {
    const TapeFile* firstSet = findSetOnTape(byName, file->name, SetNumber{1});
    const bool codedAsRoot = hasCode(file, FileCode::Root) || hasCode(firstSet, FileCode::DataSet);
    if (!codedAsRoot && firstSet == nullptr) continue;
    const bool surelyRoot = codedAsRoot || (!file->label && !firstSet->label);
    const std::optional<RootFile> root = tryAsRoot(image_, *file, surelyRoot, findings);
    if (!root && !surelyRoot) continue;
    databases_.push_back({DatabaseName::parse(name), {file}});
    if (root) addSetsOnTape(image_, databases_.back(), *root, byName, findings);
  }
}

const TapeDatabase& StoreTape::database(const std::optional<DatabaseName>& wanted) const {
  if (databases_.empty()) {
    throw inputError("{} holds {}, but no root file; tirestore lists and extracts them", path().string(),
                     counted(files().size(), "file"));
  }
  std::vector<DatabaseName> names;
  for (const TapeDatabase& database : databases_) names.push_back(database.name);
  return databases_[chooseDatabase(names, wanted, path())];
}

bool StoreTape::canRestore(const TapeFile& file, RestoreForm form) {
  return form == RestoreForm::AsStored ? file.isWhole && file.name.isValid() : file.problem.empty();
}

void StoreTape::requireRestorable(const std::vector<const TapeFile*>& files, RestoreForm form,
                                  std::string_view advice) const {
  std::string problems;
  std::size_t count = 0;
  for (const TapeFile* file : files) {
    if (canRestore(*file, form) || ++count > kProblemsListed) continue;
    problems += fmt::format("\n  {}: {}", file->name.text(), file->problem);
  }
  if (count == 0) return;
  if (count > kProblemsListed) problems += fmt::format("\n  and {} more", count - kProblemsListed);
  throw inputError("{} on {} cannot be read:{}\n{}", counted(count, "file"), path().string(), problems, advice);
}

void StoreTape::restore(const std::vector<const TapeFile*>& files, RestoreForm form, const FilePath& folder,
                        Folders folders, Progress& progress) const {
  requireRestorable(files, form, "nothing was extracted");
  const auto extentOf = [&](const TapeFile& file) {
    return form == RestoreForm::AsStored ? extentAsStored(file) : file.extent;
  };
  std::uint64_t total = 0;
  for (const TapeFile* file : files) total += extentOf(*file).bytes();
  progress.begin("Extracting", total, "bytes");
  for (const TapeFile* file : files) {
    // Besides root files, schema text, job streams and file labels hold passwords.
    OutputFile output(folder / (folders == Folders::Flat ? FilePath(file->name.file) : pathByGroup(file->name)),
                      FileMode::Private);
    readExtent(image_, *file, extentOf(*file), [&](Bytes part) {
      output.write(part);
      progress.advance(part.size());
    });
    output.commit();
  }
  image_.requireUnchanged();
  progress.clear();
}

FilePath pathByGroup(const StoredName& name) { return FilePath(name.account) / name.group / name.file; }

std::size_t chooseDatabase(const std::vector<DatabaseName>& names, const std::optional<DatabaseName>& wanted,
                           const FilePath& holder) {
  std::vector<std::string> all;
  std::vector<std::size_t> matches;
  for (const DatabaseName& name : names) {
    if (name == wanted && std::ranges::count(names, name) == 1) return all.size();
    const std::string text = name.text() + ".";
    const std::string prefix = wanted ? wanted->text() + "." : "";
    if (text.starts_with(prefix) || prefix.starts_with(text)) matches.push_back(all.size());
    all.push_back(name.text());
  }
  if (matches.size() == 1) return matches.front();
  if (wanted && matches.empty()) {
    throw usageError("{} holds no database {}; it holds {}", holder.string(), wanted->text(), join(all, ", "));
  }
  throw usageError("{} holds {}; choose one by its full name with --name, or with -d in a program that has no --name",
                   holder.string(), join(all, ", "));
}

}  // namespace tf
