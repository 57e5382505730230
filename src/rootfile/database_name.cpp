#include "rootfile/database_name.h"

#include <algorithm>
#include <cstdlib>

#include "base/error.h"
#include "base/text.h"

namespace tf {
namespace {

bool isFile(const std::optional<FilePath>& path) {
  std::error_code ignored;
  return path && std::filesystem::is_regular_file(*path, ignored);
}

std::optional<FilePath> findUnderMpeRoot(const std::vector<std::string_view>& parts) {
  const char* mpeRoot = std::getenv("OT_MPE_ROOT");
  if (mpeRoot == nullptr) return std::nullopt;
  std::optional<FilePath> path = mpeRoot;
  for (auto part = parts.rbegin(); path && part != parts.rend(); ++part) path = findIgnoringCase(*path, *part);
  return path;
}

}  // namespace

bool isMpeNamePart(std::string_view text) {
  return !text.empty() && text.size() <= 8 && isLetter(text[0]) &&
         std::all_of(text.begin(), text.end(), isLetterOrDigit);
}

std::optional<DatabaseName> DatabaseName::tryParse(std::string_view text) {
  const std::vector<std::string_view> parts = split(text, '.');
  if (parts.size() > 3 || !std::all_of(parts.begin(), parts.end(), isMpeNamePart)) return std::nullopt;
  DatabaseName name;
  name.text_ = upperCase(text);
  return name;
}

DatabaseName DatabaseName::parse(std::string_view text) {
  if (auto name = tryParse(text)) return *name;
  throw usageError("\"{}\" is not a database name; use DB.GROUP.ACCOUNT, each a letter and up to 7 letters or digits",
                   text);
}

std::vector<std::string_view> DatabaseName::parts() const { return split(text_, '.'); }

std::optional<NamedSource> findSource(std::string_view pathOrName) {
  const FilePath path(pathOrName);
  if (isFile(path)) return NamedSource{path, std::nullopt};
  if (const auto name = DatabaseName::tryParse(pathOrName)) {
    const std::vector<std::string_view> parts = name->parts();
    for (const auto& root : {findUnderMpeRoot(parts), findIgnoringCase(".", parts[0])}) {
      if (root && isFile(root)) return NamedSource{*root, parts.size() > 1 ? name : std::nullopt};
    }
  }
  const std::optional<FilePath> root = findIgnoringCase(path.parent_path(), path.filename().string());
  if (root && isFile(root)) return NamedSource{*root, std::nullopt};
  return std::nullopt;
}

NamedSource requireSource(std::string_view pathOrName) {
  if (auto source = findSource(pathOrName)) return *source;
  if (const auto name = DatabaseName::tryParse(pathOrName)) {
    throw inputError("cannot find the root file {} in this folder or under $OT_MPE_ROOT/ACCOUNT/GROUP",
                     name->parts()[0]);
  }
  throw inputError("cannot find the root file {}", pathOrName);
}

FilePath inAnyLetterCase(const FilePath& path) {
  return findIgnoringCase(path.parent_path(), path.filename().string()).value_or(path);
}

std::optional<FilePath> findIgnoringCase(const FilePath& folder, std::string_view name) {
  std::error_code error;
  if (std::filesystem::exists(folder / name, error)) return folder / name;
  std::optional<FilePath> found;
  for (const auto& entry : std::filesystem::directory_iterator(folder.empty() ? "." : folder, error)) {
    const FilePath file = entry.path().filename();
    if (!sameIgnoringCase(file.string(), name)) continue;
    if (found) {
      throw inputError("{} and {} differ only in letter case; remove the one that does not belong", found->string(),
                       (folder / file).string());
    }
    found = folder / file;
  }
  return found;
}

}  // namespace tf
