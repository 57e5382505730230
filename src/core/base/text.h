// Small string helpers. Letter case means ASCII letter case, whatever the locale.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace tf {

constexpr bool isDigit(char c) { return c >= '0' && c <= '9'; }
constexpr bool isLetter(char c) { return (c >= 'A' && c <= 'Z') || (c >= 'a' && c <= 'z'); }
constexpr bool isLetterOrDigit(char c) { return isLetter(c) || isDigit(c); }

std::string upperCase(std::string_view text);
std::string lowerCase(std::string_view text);
bool sameIgnoringCase(std::string_view left, std::string_view right);
std::string_view trimmed(std::string_view text);
std::vector<std::string_view> split(std::string_view text, char separator);
std::string join(const std::vector<std::string>& parts, std::string_view separator);
std::string replaceAll(std::string_view text, std::string_view from, std::string_view to);

// "1 entry", "2 entries". The plural defaults to the singular and an s.
std::string counted(std::uint64_t count, std::string_view singular, std::string_view plural = {});
// For "did you mean": the candidate that the fewest edits make of `word`, whatever the letter case.
std::string nearestWord(std::string_view word, const std::vector<std::string>& candidates);
// Writes control characters as \xNN, so that stored text cannot drive a terminal.
std::string printable(std::string_view text);
// In single quotes, so that any text stays one word to a shell.
std::string shellQuoted(std::string_view text);

}  // namespace tf
