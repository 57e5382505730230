#include "transfer/folder_search.h"

#include <algorithm>

#include "base/text.h"
#include "rootfile/root_file.h"
#include "rootfile/schema/schema_text.h"
#include "rootfile/set_files.h"
#include "rootfile/tape/archive_kinds.h"
#include "rootfile/tape/store_tape.h"

namespace tf {
namespace {

std::vector<FilePath> entriesOfKind(const FilePath& folder, std::filesystem::file_type kind) {
  std::error_code error;
  const std::filesystem::directory_iterator listing(folder, error);
  if (error) throw inputError("cannot list the folder {}: {}", folder.string(), error.message());
  std::vector<FilePath> paths;
  for (const auto& entry : listing) {
    if (entry.status(error).type() == kind) paths.push_back(entry.path());
  }
  std::ranges::sort(paths);
  return paths;
}

std::vector<FilePath> mpeFoldersIn(const FilePath& folder) {
  std::vector<FilePath> folders = entriesOfKind(folder, std::filesystem::file_type::directory);
  std::erase_if(folders, [](const FilePath& path) {
    return !isMpeNamePart(path.filename().string()) || ::access(path.c_str(), R_OK | X_OK) != 0;
  });
  return folders;
}

struct FolderContents {
  std::vector<FilePath> roots;
  std::vector<DatabaseName> names;
  std::vector<FilePath> tapes;
  std::vector<FilePath> schemas;
  // Each has a first data set beside it, so its own error says more than "no root file" would.
  std::vector<FilePath> damagedRoots;

  // `qualifier` is .GROUP.ACCOUNT, or empty.
  void survey(const FilePath& folder, const std::string& qualifier) {
    for (const FilePath& path : entriesOfKind(folder, std::filesystem::file_type::regular)) {
      try {
        classify(path, qualifier);
      } catch (const Error&) {
        if (findIgnoringCase(folder, setFileName(path.filename().string(), SetNumber{1}))) damagedRoots.push_back(path);
      }
    }
  }

  void classify(const FilePath& path, const std::string& qualifier) {
    const InputFile file(path);
    if (isTapeImage(file)) return tapes.push_back(path);
    if (isSchemaFile(path)) return schemas.push_back(path);
    refuseKnownArchive(file);
    const std::string ownName = readRootFile(file).model.name;
    const std::string fileName = path.filename().string();
    // A spare copy, such as MUSIC.bak, is not a second database.
    if (!isMpeNamePart(fileName) && findIgnoringCase(path.parent_path(), ownName)) return;
    names.push_back(DatabaseName::parse((isMpeNamePart(fileName) ? fileName : ownName) + qualifier));
    roots.push_back(path);
  }
};

}  // namespace

FilePath findDatabaseIn(const FilePath& folder, const std::optional<DatabaseName>& name) {
  FolderContents here;
  here.survey(folder, "");
  if (here.roots.empty() && !here.damagedRoots.empty()) return here.damagedRoots.front();
  FolderContents groups;
  for (const FilePath& account : here.roots.empty() ? mpeFoldersIn(folder) : std::vector<FilePath>{}) {
    for (const FilePath& group : mpeFoldersIn(account)) {
      groups.survey(group, fmt::format(".{}.{}", group.filename().string(), account.filename().string()));
    }
  }
  const FolderContents& found = here.roots.empty() ? groups : here;
  if (found.roots.size() == 1) return found.roots.front();
  if (!found.roots.empty()) return found.roots[chooseDatabase(found.names, name, folder)];
  if (here.tapes.size() == 1) return here.tapes.front();
  if (!here.tapes.empty())
    throw usageError("{} holds {}; name one", folder.string(), counted(here.tapes.size(), "tape"));
  throw inputError("{} is a folder with no root file and no tape; for exports or data sets, add --schema {}",
                   folder.string(), here.schemas.size() == 1 ? here.schemas.front().string() : "FILE");
}

}  // namespace tf
