#include "image/emulator/store/sql_condition_values.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <limits>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/values/charset.h"

namespace tf::where {
namespace {

const Charset& charsetOf(const Column& column) { return Charset::named(column.stored.encoding.conversion.charset); }

// Every part has a fixed width, so a date equals its own midnight.
std::string dateDigits(std::string_view iso) {
  std::string digits;
  std::ranges::copy_if(iso, std::back_inserter(digits), isDigit);
  digits.resize(digits.find_last_not_of('0') + 1);
  return digits;
}

bool looksLikeDate(std::string_view text) {
  constexpr std::string_view kShape = "9999-99-99 99:99:99.999999";
  if (text.size() < kShape.find(' ') || text.size() > kShape.size() || !isDigit(text.back())) return false;
  return std::equal(text.begin(), text.end(), kShape.begin(), [](char c, char wanted) {
    return wanted == '9' ? isDigit(c) : c == wanted || (wanted == ' ' && c == 'T');
  });
}

Operand realOperand(const Column& column, double value) {
  if (std::isnan(value)) return {};
  const bool narrows = column.type.kind == SqlKind::Single && std::abs(value) <= std::numeric_limits<float>::max();
  return narrows ? static_cast<double>(static_cast<float>(value)) : value;
}

Operand realLiteral(const Column& column, std::string_view text) {
  if (text.starts_with('+')) text.remove_prefix(1);
  double value = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value);
  return error == std::errc() && end == text.data() + text.size() ? realOperand(column, value) : Operand();
}

Operand hexLiteral(std::string_view text) {
  if (text.size() % 2 != 0 || text.find_first_not_of("0123456789ABCDEFabcdef") != std::string_view::npos) return {};
  return std::string(asText(fromHex(text)));
}

Operand exactOperand(std::optional<ExactNumber> number) { return number ? Operand(std::move(*number)) : Operand(); }

std::size_t characterLength(std::string_view utf8) {
  std::size_t length = 1;
  while (length < utf8.size() && (static_cast<unsigned char>(utf8[length]) & 0xC0) == 0x80) ++length;
  return length;
}

}  // namespace

Operand operandOf(const Column& column, const Cell& cell) {
  if (cell.isNull()) return {};
  switch (column.type.kind) {
    case SqlKind::Text:
    case SqlKind::Binary: return std::string(cell.text());
    case SqlKind::Date:
    case SqlKind::Timestamp: return dateDigits(cell.text());
    case SqlKind::Single:
    case SqlKind::Double:
      return realOperand(column, cell.kind() == Cell::Kind::Real ? cell.real() : static_cast<double>(cell.integer()));
    default: return exactOperand(ExactNumber::of(cell));
  }
}

Operand operandOf(const Column& column, const Token& literal) {
  const bool quoted = literal.kind == Token::Kind::String;
  // Columns hold no trailing blanks, and a COBOL program's values have them.
  const std::string_view text = std::string_view(literal.text).substr(0, literal.text.find_last_not_of(' ') + 1);
  const auto required = [&](Operand operand, std::string_view wanted) {
    if (operand.index() == 0) throw badCondition(literal.place, fmt::format("{} takes {}", column.name, wanted));
    return operand;
  };
  switch (column.type.kind) {
    case SqlKind::Text: return required(quoted ? charsetOf(column).toUtf8(asBytes(text)) : Operand(), "text in quotes");
    case SqlKind::Binary: return required(quoted ? hexLiteral(text) : Operand(), "pairs of hex digits in quotes");
    case SqlKind::Date:
    case SqlKind::Timestamp:
      return required(looksLikeDate(text) ? dateDigits(text) : Operand(),
                      "a date as 'YYYY-MM-DD', and any time as HH:MM:SS");
    case SqlKind::Single:
    case SqlKind::Double: return required(realLiteral(column, trimmed(text)), "a number");
    default: return required(exactOperand(ExactNumber::parse(trimmed(text))), "a number");
  }
}

LikePattern::LikePattern(const Column& column, const Token& pattern, const Token* escape) {
  if (column.type.kind != SqlKind::Text) {
    throw badCondition(pattern.place, fmt::format("LIKE needs text, and {} is not", column.name));
  }
  if (escape != nullptr && escape->text.size() != 1) throw badCondition(escape->place, "ESCAPE takes one character");
  const Charset& charset = charsetOf(column);
  const std::string_view text = std::string_view(pattern.text).substr(0, pattern.text.find_last_not_of(' ') + 1);
  for (std::size_t at = 0; at < text.size(); ++at) {
    Part::Kind kind = Part::Kind::Character;
    if (escape != nullptr && text[at] == escape->text[0]) {
      if (++at == text.size()) throw badCondition(pattern.place, "the pattern ends with its escape character");
    } else if (text[at] == '%' || text[at] == '_') {
      kind = text[at] == '%' ? Part::Kind::AnyRun : Part::Kind::AnyCharacter;
    }
    parts_.push_back({kind, charset.toUtf8(asBytes(text.substr(at, 1)))});
  }
}

// Only the latest % ever needs to take more, so the time is at most the product of the two lengths.
bool LikePattern::matches(std::string_view text) const {
  std::size_t part = 0;
  std::size_t afterRun = 0;
  std::string_view textAfterRun;
  while (!text.empty()) {
    const Part* next = part < parts_.size() ? &parts_[part] : nullptr;
    if (next != nullptr && next->kind == Part::Kind::AnyRun) {
      afterRun = ++part;
      textAfterRun = text;
    } else if (next != nullptr && (next->kind == Part::Kind::AnyCharacter || text.starts_with(next->character))) {
      text.remove_prefix(characterLength(text));
      ++part;
    } else if (afterRun > 0) {
      textAfterRun.remove_prefix(characterLength(textAfterRun));
      text = textAfterRun;
      part = afterRun;
    } else {
      return false;
    }
  }
  while (part < parts_.size() && parts_[part].kind == Part::Kind::AnyRun) ++part;
  return part == parts_.size();
}

std::string LikePattern::prefix() const {
  std::string text;
  for (const Part& part : parts_) {
    if (part.kind != Part::Kind::Character) break;
    text += part.character;
  }
  return text;
}

}  // namespace tf::where
