#include "rootfile/source/folder_search.h"

#include <algorithm>

#include "core/base/text.h"
#include "rootfile/root/root_file.h"
#include "rootfile/schema/schema_text.h"
#include "rootfile/sets/file_names.h"
#include "rootfile/sets/set_files.h"
#include "rootfile/tape/archive_kinds.h"
#include "rootfile/tape/store_tape.h"

namespace tf {
namespace {

using Paths = std::vector<FilePath>;

Paths plainFilesIn(const FilePath& folder) { return entriesOfKind(folder, EntryKind::File); }

Paths foldersBelow(const Paths& folders, bool mpeNamesOnly) {
  Paths below;
  for (const FilePath& folder : folders) {
    for (FilePath& path : entriesOfKind(folder, EntryKind::Folder)) {
      if (!mpeNamesOnly || (isMpeNamePart(path.filename().string()) && ::access(path.c_str(), R_OK | X_OK) == 0))
        below.push_back(std::move(path));
    }
  }
  return below;
}

// Calls `search` with the nearest folders, and then with those further down, until it returns true.
bool searchDownwards(const FilePath& top, const WorkFolder& work, const std::function<bool(const Paths&)>& search) {
  if (search({top})) return true;
  if (work.originOf(top) == top) return search(foldersBelow(foldersBelow({top}, true), true));
  // Once an archive's folders branch, all are searched together, since nothing says which of them is meant.
  Paths folders = foldersBelow({top}, false);
  for (; folders.size() == 1; folders = foldersBelow(folders, false)) {
    if (search(folders)) return true;
  }
  for (Paths below = foldersBelow(folders, false); !below.empty(); below = foldersBelow(below, false))
    folders.insert(folders.end(), below.begin(), below.end());
  return search(folders);
}

Paths packedFilesBelow(const FilePath& top, const WorkFolder& work) {
  Paths found;
  searchDownwards(top, work, [&](const Paths& folders) {
    for (const FilePath& folder : folders)
      std::ranges::copy_if(plainFilesIn(folder), std::back_inserter(found), isPacked);
    return false;
  });
  return found;
}

class SourceSurvey {
 public:
  SourceSurvey(SourceKind kind, WorkFolder& work) : kind_(kind), work_(work) {}

  void search(const FilePath& top) {
    const std::size_t before = answers();
    const std::size_t tapesBefore = tapes_.size();
    searchDownwards(top, work_, [&](const Paths& folders) {
      const std::size_t rootsBefore = roots_.size() + damagedRoots_.size();
      const Paths nearerTapes = tapes_.size() > tapesBefore ? tapes_ : Paths{};
      for (const FilePath& folder : folders) {
        for (const FilePath& path : plainFilesIn(folder)) {
          if (!isPacked(path)) classify(path, path, folder == top);
        }
      }
      if (!nearerTapes.empty()) tapes_ = nearerTapes;
      return wantsRoot() && roots_.size() + damagedRoots_.size() > rootsBefore;
    });
    if (answers() > before) return;
    for (const FilePath& path : packedFilesBelow(top, work_)) {
      const FilePath inner = work_.unpack(path);
      if (is_directory(inner)) {
        search(inner);
      } else {
        classify(path, inner, equivalent(path.parent_path(), top));
      }
    }
  }

  FilePath choose(const FilePath& top, const std::optional<DatabaseName>& name) {
    if (kind_ == SourceKind::Schema) return onlyOne(top, schemas_, "schema");
    if (wantsRoot() && !roots_.empty()) return chooseRoot(top, name);
    if (wantsRoot() && !damagedRoots_.empty()) return damagedRoots_.front();
    if (!tapes_.empty() || kind_ == SourceKind::Tape) return onlyOne(top, tapes_, "tape");
    if (kind_ == SourceKind::DatabaseOrSchema && !schemas_.empty()) return onlyOne(top, schemas_, "schema");
    const bool isFolder = work_.originOf(top) == top;
    throw inputError(
        "{} is {} with no root file and no tape; exports or data sets need their schema, as in otmigrate --schema {}",
        top.string(), isFolder ? "a folder" : "an archive",
        schemas_.size() == 1 ? work_.originOf(schemas_[0]).string() : "FILE");
  }

 private:
  struct Root {
    FilePath path;
    DatabaseName name;
    // A spare copy, such as MUSIC.bak, is not a second database.
    bool isSpare = false;
  };

  [[nodiscard]] bool wantsRoot() const {
    return kind_ == SourceKind::Database || kind_ == SourceKind::DatabaseOrSchema;
  }
  [[nodiscard]] std::size_t answers() const {
    if (kind_ == SourceKind::Schema) return schemas_.size();
    return tapes_.size() + (wantsRoot() ? roots_.size() + damagedRoots_.size() : 0);
  }

  static bool hasFirstSet(const FilePath& root) {
    const std::string stem = stemOf(root);
    const std::string first = setFileName(stem, SetNumber{1}) + root.filename().string().substr(stem.size());
    return findIgnoringCase(root.parent_path(), first).has_value();
  }

  // `content` is the file itself, or what it unpacks to.
  void classify(const FilePath& path, const FilePath& content, bool isAtTop) {
    try {
      const InputFile file(content);
      if (isTapeImage(file)) return tapes_.push_back(path);
      if (isSchemaFile(content)) return schemas_.push_back(path);
      refuseKnownArchive(file);
      addRoot(path, readRootFile(file).model.name, isAtTop);
    } catch (const Error&) {
      if (hasFirstSet(path)) damagedRoots_.push_back(path);
    }
  }

  void addRoot(const FilePath& path, const std::string& ownName, bool isAtTop) {
    const std::string fileName = path.filename().string();
    const std::string stem = stemOf(path);
    std::string qualifier = NameSuffix::after(stem, fileName).value_or(NameSuffix{}).qualifier;
    const bool isNamed = isMpeNamePart(stem) && (qualifier.empty() || isGroupAndAccount(qualifier));
    const bool hasOriginal = findIgnoringCase(path.parent_path(), ownName).has_value();
    const bool isSpare =
        !isMpeNamePart(fileName) && (!hasFirstSet(path) || (hasOriginal && !isGroupAndAccount(qualifier)));
    if (!isGroupAndAccount(qualifier) && !isAtTop) {
      const FilePath group = path.parent_path();
      qualifier = fmt::format(".{}.{}", group.filename().string(), group.parent_path().filename().string());
    }
    roots_.push_back({path,
                      DatabaseName::parse((isNamed ? stem : ownName) + (isGroupAndAccount(qualifier) ? qualifier : "")),
                      isSpare});
  }

  FilePath chooseRoot(const FilePath& top, const std::optional<DatabaseName>& name) {
    const std::vector<Root> all = roots_;
    std::erase_if(roots_, [&](const Root& root) {
      return root.isSpare && std::ranges::any_of(all, [&](const Root& other) {
               return !other.isSpare && other.path.parent_path() == root.path.parent_path() &&
                      (other.name.parts()[0] == root.name.parts()[0]);
             });
    });
    if (roots_.size() == 1) return roots_[0].path;
    std::vector<DatabaseName> names;
    for (const Root& root : roots_) {
      if (std::ranges::count(names, root.name) == 0) names.push_back(root.name);
    }
    const DatabaseName& chosen = names[names.size() == 1 ? 0 : chooseDatabase(names, name, top)];
    Paths paths;
    for (const Root& root : roots_) {
      if (root.name == chosen) paths.push_back(root.path);
    }
    return onlyOne(top, paths, "root file");
  }

  [[nodiscard]] FilePath onlyOne(const FilePath& top, const Paths& paths, std::string_view noun) const {
    if (paths.size() == 1) return paths[0];
    if (paths.empty()) throw inputError("{} holds no {}", top.string(), noun);
    throw usageError("{} holds {}; {}name one: {}", top.string(), counted(paths.size(), noun),
                     work_.originOf(top) == top ? "" : "unpack it, and ", listOfPaths(paths));
  }

  SourceKind kind_;
  WorkFolder& work_;
  std::vector<Root> roots_;
  Paths tapes_;
  Paths schemas_;
  // Files that do not read as a root, but have a data set 01 beside them. Their own errors say more than "no root
  // file".
  Paths damagedRoots_;
};

void collectFolders(const FilePath& top, WorkFolder& work, const std::function<bool(const FilePath&)>& holds,
                    Paths& found) {
  const std::size_t before = found.size();
  const auto search = [&](const Paths& folders) {
    std::ranges::copy_if(folders, std::back_inserter(found), holds);
    return found.size() > before;
  };
  if (searchDownwards(top, work, search)) return;
  for (const FilePath& path : packedFilesBelow(top, work)) {
    const FilePath inner = work.unpack(path);
    collectFolders(is_directory(inner) ? inner : inner.parent_path(), work, holds, found);
  }
}

}  // namespace

FilePath findSourceFile(const FilePath& path, SourceKind kind, const std::optional<DatabaseName>& name,
                        WorkFolder& work) {
  const FilePath top = work.unpack(path);
  std::error_code ignored;
  if (!is_directory(top, ignored)) return path;
  SourceSurvey survey(kind, work);
  survey.search(top);
  return survey.choose(top, name);
}

std::optional<FilePath> findFolderIn(const FilePath& top, WorkFolder& work,
                                     const std::function<bool(const FilePath&)>& holds) {
  Paths found;
  collectFolders(top, work, holds, found);
  if (found.size() > 1)
    throw usageError("{} holds the database's files in several places; name one: {}", top.string(), listOfPaths(found));
  return found.empty() ? std::nullopt : std::optional(found[0]);
}

}  // namespace tf
