#include "core/plan/reserved_word_file.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/base/text_file.h"

namespace tf {
namespace {

constexpr std::uint64_t kMaxFileBytes = std::uint64_t{1} << 20;
constexpr std::size_t kMaxSuffixLength = 20;

bool isWordCharacter(char c) { return isLetterOrDigit(c) || c == '_'; }

// A comment that is not closed ends with its line.
std::string withoutComments(std::string_view line) {
  std::string text;
  for (std::size_t open = line.find("/*"); open != std::string_view::npos; open = line.find("/*")) {
    text.append(line.substr(0, open)).push_back(' ');
    const std::size_t close = line.find("*/", open + 2);
    line.remove_prefix(close == std::string_view::npos ? line.size() : close + 2);
  }
  return text.append(line);
}

}  // namespace

bool isValidSuffix(std::string_view suffix) {
  return !suffix.empty() && suffix.size() <= kMaxSuffixLength &&
         std::all_of(suffix.begin(), suffix.end(), isWordCharacter);
}

ReservedWords readReservedWordFile(const FilePath& path) {
  std::error_code ignored;
  const FilePath found = inAnyLetterCase(path);
  if (!exists(found, ignored) && sameIgnoringCase(path.filename().string(), "RESERVE.ORACLE")) return {};
  const std::string text = readTextFile(found, kMaxFileBytes);
  ReservedWords reserved;
  std::size_t lineNumber = 0;
  for (const std::string_view stored : split(text, '\n')) {
    ++lineNumber;
    const std::string line = upperCase(trimmed(withoutComments(stored)));
    if (line.find_first_not_of("*/") == std::string::npos) continue;
    const std::size_t equals = line.find('=');
    if (equals != std::string::npos && trimmed(std::string_view(line).substr(0, equals)) == "SUFFIX") {
      reserved.suffix = trimmed(std::string_view(line).substr(equals + 1));
      if (isValidSuffix(reserved.suffix)) continue;
      throw inputError("{}, line {}: the suffix must be 1 to {} letters, digits and underscores", path.string(),
                       lineNumber, kMaxSuffixLength);
    }
    if (!std::all_of(line.begin(), line.end(), [](char c) { return isWordCharacter(c) || c == '$' || c == '#'; })) {
      throw inputError("{}, line {}: \"{:.40}\" is not one word, a suffix= line or a /* comment */", path.string(),
                       lineNumber, trimmed(stored));
    }
    reserved.words.insert(line);
  }
  return reserved;
}

}  // namespace tf
