#include "core/plan/toml_limits.h"

#include <algorithm>

namespace tf {
namespace {

constexpr std::size_t kMostKeyParts = 16;
constexpr std::size_t kMostOpenBrackets = 16;
constexpr std::size_t kMostTables = 65536;
constexpr std::size_t kLongestToken = 1024;

// `text` begins with a quote. A string that is not closed is left to the parser.
std::size_t stringLength(std::string_view text) {
  const std::string triple(3, text[0]);
  const bool hasLines = text.starts_with(triple);
  for (std::size_t at = hasLines ? 3 : 1; at < text.size(); ++at) {
    if (text[at] == '\\' && text[0] == '"') {
      ++at;
    } else if (!hasLines && (text[at] == text[0] || text[at] == '\n')) {
      return text[at] == '\n' ? at : at + 1;
    } else if (hasLines && text.substr(at, 3) == triple) {
      // Its last one or two characters may be quotes themselves.
      return std::min({text.find_first_not_of(text[0], at), at + 5, text.size()});
    }
  }
  return text.size();
}

std::size_t tokenLength(std::string_view text) {
  if (text[0] == '#') return std::min(text.find('\n'), text.size());
  if (text[0] == '"' || text[0] == '\'') return stringLength(text);
  return std::clamp<std::size_t>(text.find_first_of(" \t\n#\"'.,=[]{}"), 1, text.size());
}

}  // namespace

void requireTomlWithinLimits(const Rules& rules) {
  const std::string_view text = rules.text;
  std::size_t at = 0;
  const auto require = [&](std::size_t count, std::size_t most, std::string_view complaint) {
    if (count <= most) return;
    const auto line = static_cast<LineNumber>(1 + std::ranges::count(text.substr(0, at), '\n'));
    throw rules.invalid(line, fmt::format(fmt::runtime(complaint), most));
  };
  std::size_t keyParts = 1;
  std::size_t open = 0;
  std::size_t tables = 0;
  for (std::size_t length = 0; at < text.size(); at += length) {
    const char first = text[at];
    length = tokenLength(text.substr(at));
    if (first != '#') require(length, kLongestToken, "a key or value is longer than {} bytes");
    if (first == '.') require(++keyParts, kMostKeyParts, "a key has more than {} parts");
    if (first == '\n' || first == '=' || first == ',') keyParts = 1;
    if (first == '[' || first == '{') require(++open, kMostOpenBrackets, "brackets nest deeper than {} levels");
    if ((first == ']' || first == '}') && open > 0) --open;
    if (first == '.' || first == '[') require(++tables, kMostTables, "there are more than {} tables and lists");
  }
}

}  // namespace tf
