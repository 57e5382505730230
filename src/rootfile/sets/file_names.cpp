#include "rootfile/sets/file_names.h"

#include <algorithm>
#include <array>

#include "core/base/database_name.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace tf {
namespace {

constexpr std::array<std::string_view, 12> kPackingSuffixes{"GZ",   "GZIP", "Z",  "BZ2", "XZ",  "ZST",
                                                            "ZSTD", "ZIP",  "7Z", "TAR", "TGZ", "TAZ"};
constexpr std::array<std::string_view, 7> kTransferSuffixes{"", "BIN", "DAT", "TXT", "RAW", "IMG", "MPE"};

bool isPackingSuffix(std::string_view word) { return std::ranges::count(kPackingSuffixes, word) > 0; }

bool isChunkNumber(std::string_view word) {
  return word.size() == 3 && word != "000" && std::ranges::all_of(word, isDigit);
}

}  // namespace

std::optional<NameSuffix> NameSuffix::after(std::string_view stem, std::string_view name) {
  if (!sameIgnoringCase(name.substr(0, stem.size()), stem)) return std::nullopt;
  std::string rest = upperCase(name.substr(stem.size()));
  if (!rest.empty() && isLetterOrDigit(rest[0])) return std::nullopt;
  if (const std::size_t version = rest.find(';'); version != std::string::npos)
    rest.erase(version, std::min(rest.find_first_not_of("0123456789", version + 1), rest.size()) - version);
  NameSuffix suffix;
  std::vector<std::string> words;
  for (const std::string_view word : split(rest, '.')) {
    if (suffix.chunk == 0 && isChunkNumber(word)) {
      suffix.chunk = std::stoul(std::string(word));
    } else {
      words.emplace_back(word);
    }
  }
  suffix.text = join(words, ".");
  while (!words.empty() && (isPackingSuffix(words.back()) || std::ranges::count(kTransferSuffixes, words.back()) > 0))
    words.pop_back();
  suffix.qualifier = join(words, ".");
  return suffix;
}

bool isGroupAndAccount(std::string_view qualifier) {
  const std::vector<std::string_view> parts = split(qualifier, '.');
  return parts.size() == 3 && parts[0].empty() && isMpeNamePart(parts[1]) && isMpeNamePart(parts[2]);
}

std::string stemOf(const FilePath& path) {
  const std::string name = path.filename().string();
  return name.substr(0, name.find_first_of(".;", 1));
}

std::string withoutPackingSuffix(std::string_view name) {
  const std::size_t dot = name.rfind('.');
  const bool hasOne = dot != std::string_view::npos && name.find_first_not_of('.') < dot &&
                      isPackingSuffix(upperCase(name.substr(dot + 1)));
  return std::string(hasOne ? name.substr(0, dot) : name);
}

std::vector<FilePath> entriesOfKind(const FilePath& folder, EntryKind kind) {
  std::error_code error;
  const std::filesystem::directory_iterator listing(folder.empty() ? "." : folder, error);
  if (error) throw inputError("cannot list the folder {}: {}", folder.string(), error.message());
  std::vector<FilePath> paths;
  for (const auto& entry : listing) {
    // These two need no system call for each entry.
    const bool isOfKind = kind == EntryKind::Folder ? entry.is_directory(error) : entry.is_regular_file(error);
    if (isOfKind) paths.push_back(folder / entry.path().filename());
  }
  std::ranges::sort(paths);
  return paths;
}

std::string listOfPaths(const std::vector<FilePath>& paths) { return join({paths.begin(), paths.end()}, ", "); }

}  // namespace tf
