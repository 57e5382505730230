#include "rootfile/source/named_source.h"

#include <cstdlib>

#include "core/base/error.h"
#include "rootfile/packed/packing.h"
#include "rootfile/root/root_file.h"
#include "rootfile/sets/file_names.h"

namespace tf {
namespace {

bool isFile(const std::optional<FilePath>& path) {
  std::error_code ignored;
  return path && std::filesystem::is_regular_file(*path, ignored);
}

std::optional<FilePath> findGroupFolder(const std::vector<std::string_view>& parts) {
  const char* mpeRoot = std::getenv("OT_MPE_ROOT");
  if (mpeRoot == nullptr) return std::nullopt;
  std::optional<FilePath> path = mpeRoot;
  for (auto part = parts.rbegin(); path && part + 1 != parts.rend(); ++part) path = findIgnoringCase(*path, *part);
  return path;
}

bool mayBeRootFile(const FilePath& path) {
  try {
    return packsOneFile(path) || !readRootFile(InputFile(path)).model.name.empty();
  } catch (const Error&) {
    return false;
  }
}

// Such as MUSIC.bin and MUSIC.PUB.SYS;1 for MUSIC.PUB.SYS. Those that have the name's own qualifier hide the others.
std::vector<FilePath> rootsWithSuffix(const FilePath& folder, const DatabaseName& name) {
  if (::access((folder / ".").c_str(), R_OK) != 0) return {};
  const std::string_view stem = name.parts()[0];
  const std::string qualifier = name.text().substr(stem.size());
  std::vector<FilePath> exact;
  std::vector<FilePath> others;
  for (const FilePath& path : entriesOfKind(folder, EntryKind::File)) {
    const std::optional<NameSuffix> suffix = NameSuffix::after(stem, path.filename().string());
    if (!suffix) continue;
    const bool isExact = suffix->qualifier == qualifier;
    const bool fits = qualifier.empty() ? isGroupAndAccount(suffix->qualifier) : suffix->qualifier.empty();
    if ((isExact || fits) && mayBeRootFile(path)) (isExact ? exact : others).push_back(path);
  }
  return exact.empty() ? others : exact;
}

}  // namespace

std::optional<NamedSource> findSource(std::string_view pathOrName) {
  const FilePath path(pathOrName);
  if (isFile(path)) return NamedSource{path, std::nullopt};
  const std::optional<DatabaseName> name = DatabaseName::tryParse(pathOrName);
  const std::vector<std::string_view> parts = name ? name->parts() : std::vector<std::string_view>{};
  const std::optional<DatabaseName> qualified = parts.size() > 1 ? name : std::nullopt;
  std::vector<FilePath> folders;
  if (const auto group = name ? findGroupFolder(parts) : std::nullopt) folders.push_back(*group);
  if (name) folders.emplace_back(".");
  for (const FilePath& folder : folders) {
    if (const auto root = findIgnoringCase(folder, parts[0]); root && isFile(root))
      return NamedSource{*root, qualified};
  }
  const std::optional<FilePath> root = findIgnoringCase(path.parent_path(), path.filename().string());
  if (root && isFile(root)) return NamedSource{*root, std::nullopt};
  for (const FilePath& folder : folders) {
    const std::vector<FilePath> roots = name ? rootsWithSuffix(folder, *name) : std::vector<FilePath>{};
    if (roots.size() == 1) return NamedSource{roots[0], qualified};
  }
  return std::nullopt;
}

NamedSource requireSource(std::string_view pathOrName) {
  if (auto source = findSource(pathOrName)) return *source;
  std::error_code ignored;
  if (const FilePath path = underAnySuffix(pathOrName); is_directory(path, ignored) || isFile(path))
    return {path, std::nullopt};
  if (const auto name = DatabaseName::tryParse(pathOrName)) {
    throw inputError("cannot find the root file {} in this folder or under $OT_MPE_ROOT/ACCOUNT/GROUP",
                     name->parts()[0]);
  }
  throw inputError("cannot find the root file {}", pathOrName);
}

FilePath underAnySuffix(const FilePath& path) {
  std::error_code ignored;
  FilePath spelt = is_directory(path, ignored) ? path : inAnyLetterCase(path);
  const std::optional<DatabaseName> name = DatabaseName::tryParse(path.filename().string());
  if (exists(spelt, ignored) || !name) return spelt;
  std::vector<FilePath> roots = rootsWithSuffix(path.parent_path(), *name);
  // A path is meant exactly, so a mistyped MUSIC.NEW must not find MUSIC.
  std::erase_if(roots,
                [&](const FilePath& root) { return !NameSuffix::after(name->text(), root.filename().string()); });
  if (roots.size() > 1) throw usageError("{} could be any of {}; name one", path.string(), listOfPaths(roots));
  return roots.empty() ? spelt : roots[0];
}

}  // namespace tf
