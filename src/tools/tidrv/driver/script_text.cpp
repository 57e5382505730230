#include "tools/tidrv/driver/script_text.h"

#include <algorithm>
#include <charconv>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/values/charset.h"

namespace tf::driver {
namespace {

// The first such character with no backslash before it, or else the text's length.
std::size_t findUnguarded(std::string_view text, char wanted) {
  std::size_t at = 0;
  while (at < text.size() && text[at] != wanted) at += text[at] == '\\' ? 2 : 1;
  return std::min(at, text.size());
}

void skipBlanks(std::string_view& text) { text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size())); }

// Leaves `text` at the comma that follows, or empty.
Parameter takeParameter(std::string_view& text) {
  Parameter parameter;
  skipBlanks(text);
  const std::size_t equals = text.find('=');
  const std::string key = equals == std::string_view::npos ? "" : upperCase(trimmed(text.substr(0, equals)));
  for (const std::string_view known : {"ARG", "BASE", "BASELIST", "DATA", "ITEM", "LIST", "QUALIFIER"}) {
    if (key != known) continue;
    parameter.key = key;
    text.remove_prefix(equals + 1);
    skipBlanks(text);
  }
  parameter.quoted = text.starts_with('\'');
  if (parameter.quoted) text.remove_prefix(1);
  const std::size_t end = findUnguarded(text, parameter.quoted ? '\'' : ',');
  parameter.value = parameter.quoted ? text.substr(0, end) : trimmed(text.substr(0, end));
  text.remove_prefix(end);
  if (!parameter.quoted) return parameter;
  if (text.empty()) throw inputError("a quote is never closed; to go on in the next line, end this one with &");
  text.remove_prefix(1);
  skipBlanks(text);
  if (!text.empty() && text[0] != ',') {
    throw inputError("a comma must follow a closing quote; within a value, write a quote as \\'");
  }
  return parameter;
}

std::optional<char> hexEscapeAt(std::string_view text) {
  std::uint8_t byte = 0;
  if (text.size() < 4 || !text.starts_with("\\x")) return std::nullopt;
  if (std::from_chars(text.data() + 2, text.data() + 4, byte, 16).ptr != text.data() + 4) return std::nullopt;
  return static_cast<char>(byte);
}

}  // namespace

std::vector<Parameter> parametersOf(std::string_view text) {
  std::vector<Parameter> parameters{takeParameter(text)};
  while (!text.empty()) {
    text.remove_prefix(1);
    parameters.push_back(takeParameter(text));
  }
  return parameters;
}

std::vector<std::string> partsOf(std::string_view value) {
  std::vector<std::string> parts;
  while (true) {
    const std::size_t end = findUnguarded(value, ',');
    parts.emplace_back(value.substr(0, end));
    if (end == value.size()) return parts;
    value.remove_prefix(end + 1);
  }
}

std::string storedText(std::string_view value) {
  std::string stored;
  while (!value.empty()) {
    if (const std::optional<char> byte = hexEscapeAt(value)) {
      stored += *byte;
      value.remove_prefix(4);
      continue;
    }
    if (value.size() > 1 && value[0] == '\\') value.remove_prefix(1);
    const std::optional<std::uint8_t> byte = Charset::roman8().takeByte(value);
    if (!byte) throw inputError("a value has a character that Roman-8 lacks; write its byte as \\xNN");
    stored += static_cast<char>(*byte);
  }
  return stored;
}

std::optional<std::int64_t> integerIn(std::string_view text) {
  text = trimmed(text);
  if (text.size() > 1 && text[0] == '+' && isDigit(text[1])) text.remove_prefix(1);
  std::int64_t value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() ? std::optional(value) : std::nullopt;
}

std::int64_t requireInteger(std::string_view text, std::int64_t least, std::int64_t most, std::string_view what) {
  const std::optional<std::int64_t> value = integerIn(text);
  if (!value || *value < least || *value > most)
    throw inputError("{} must be a number from {} to {}", what, least, most);
  return *value;
}

std::int16_t requireHalfword(std::string_view text, std::string_view what) {
  return static_cast<std::int16_t>(requireInteger(text, INT16_MIN, INT16_MAX, what));
}

}  // namespace tf::driver
