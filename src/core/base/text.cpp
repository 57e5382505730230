#include "core/base/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace tf {
namespace {

std::string shiftLetters(std::string_view text, char from, char to) {
  std::string result(text);
  for (char& c : result) {
    if (c >= from && c < from + 26) c = static_cast<char>(c - from + to);
  }
  return result;
}

}  // namespace

std::string upperCase(std::string_view text) { return shiftLetters(text, 'a', 'A'); }
std::string lowerCase(std::string_view text) { return shiftLetters(text, 'A', 'a'); }

bool sameIgnoringCase(std::string_view left, std::string_view right) {
  return left.size() == right.size() && upperCase(left) == upperCase(right);
}

std::string_view trimmed(std::string_view text) {
  constexpr std::string_view kSpace = " \t\r\n\f\v";
  const std::size_t first = text.find_first_not_of(kSpace);
  if (first == std::string_view::npos) return {};
  return text.substr(first, text.find_last_not_of(kSpace) - first + 1);
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t end = text.find(separator); end != std::string_view::npos; end = text.find(separator)) {
    parts.push_back(text.substr(0, end));
    text.remove_prefix(end + 1);
  }
  parts.push_back(text);
  return parts;
}

std::string join(const std::vector<std::string>& parts, std::string_view separator) {
  std::string result;
  for (const std::string& part : parts) {
    if (&part != parts.data()) result += separator;
    result += part;
  }
  return result;
}

std::string replaceAll(std::string_view text, std::string_view from, std::string_view to) {
  std::string result;
  for (std::size_t at = text.find(from); !from.empty() && at != std::string_view::npos; at = text.find(from)) {
    result.append(text.substr(0, at)).append(to);
    text.remove_prefix(at + from.size());
  }
  return result.append(text);
}

std::string counted(std::uint64_t count, std::string_view singular, std::string_view plural) {
  if (count == 1) return fmt::format("1 {}", singular);
  return plural.empty() ? fmt::format("{} {}s", count, singular) : fmt::format("{} {}", count, plural);
}

std::string nearestWord(std::string_view word, const std::vector<std::string>& candidates) {
  constexpr std::size_t kLongestCompared = 64;
  const std::string wanted = upperCase(word.substr(0, kLongestCompared));
  const auto edits = [&](const std::string& candidate) {
    std::vector<std::size_t> row(wanted.size() + 1);
    std::iota(row.begin(), row.end(), 0);
    for (const char letter : upperCase(candidate)) {
      std::size_t diagonal = row[0]++;
      for (std::size_t i = 1; i < row.size(); ++i)
        diagonal =
            std::exchange(row[i], std::min({row[i] + 1, row[i - 1] + 1, diagonal + (wanted[i - 1] == letter ? 0 : 1)}));
    }
    return row.back();
  };
  const auto nearest = std::min_element(candidates.begin(), candidates.end(),
                                        [&](const auto& a, const auto& b) { return edits(a) < edits(b); });
  return nearest == candidates.end() ? "" : *nearest;
}

std::string printable(std::string_view text) {
  std::string result;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    const bool isC1Control = byte == 0xC2 && i + 1 < text.size() && static_cast<unsigned char>(text[i + 1]) < 0xA0;
    if (isC1Control) {
      result += fmt::format("\\x{:02X}", static_cast<unsigned char>(text[++i]));
    } else if (byte < ' ' || byte == 0x7F) {
      result += fmt::format("\\x{:02X}", byte);
    } else {
      result += text[i];
    }
  }
  return result;
}

std::string shellQuoted(std::string_view text) { return "'" + replaceAll(text, "'", "'\\''") + "'"; }

}  // namespace tf
