#include "core/base/scanner.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "core/base/text.h"

namespace tf::scanning {

std::size_t countCharacters(std::string_view text) { return std::count_if(text.begin(), text.end(), startsCharacter); }

std::string shortened(std::string_view word) {
  constexpr std::size_t kShown = 40;
  return fmt::format("{:.{}}{}", word, kShown, countCharacters(word) > kShown ? "..." : "");
}

Scanner::Scanner(const Lines& lines, std::string_view punctuation) : lines_(&lines), punctuation_(punctuation) {
  if (!lines.empty()) rest_ = lines.front();
  skipBlanks();
}

void Scanner::skipBlanks() {
  while (true) {
    const std::size_t blanks = std::min(rest_.find_first_not_of(" \t\f\v"), rest_.size());
    rest_.remove_prefix(blanks);
    position_.column += blanks;
    if (!rest_.empty() || position_.line >= lines_->size()) return;
    rest_ = (*lines_)[position_.line];
    position_ = {position_.line + 1, 1};
  }
}

void Scanner::advance(std::size_t bytes) {
  if (bytes == 0) return;
  position_.column += countCharacters(rest_.substr(0, bytes));
  rest_.remove_prefix(bytes);
  lastEnd_ = position_;
  skipBlanks();
}

std::string_view Scanner::run(bool (*belongs)(char)) const {
  return {rest_.begin(), std::find_if_not(rest_.begin(), rest_.end(), belongs)};
}

bool Scanner::isInWord(char c) const {
  return static_cast<unsigned char>(c) > ' ' && punctuation_.find(c) == std::string_view::npos;
}

std::string_view Scanner::wordAsWritten() const {
  return {rest_.begin(), std::find_if_not(rest_.begin(), rest_.end(), [this](char c) { return isInWord(c); })};
}

Word Scanner::nextWord() const { return {upperCase(wordAsWritten()), position_}; }

bool Scanner::atDigit() const { return !atEnd() && isDigit(rest_.front()); }

bool Scanner::accept(char mark) {
  if (!at(mark)) return false;
  advance(1);
  return true;
}

bool Scanner::acceptWord(std::string_view keyword) {
  const bool goesOn = rest_.size() > keyword.size() && isInWord(rest_[keyword.size()]);
  if (goesOn || !sameIgnoringCase(rest_.substr(0, keyword.size()), keyword)) return false;
  advance(keyword.size());
  return true;
}

bool Scanner::acceptHeading(std::string_view keyword, char mark) {
  Scanner ahead = *this;
  if (!ahead.acceptWord(keyword) || !ahead.accept(mark)) return false;
  *this = ahead;
  return true;
}

Word Scanner::letters() {
  Word word{upperCase(run(isLetter)), position_};
  advance(word.value.size());
  return word;
}

Word Scanner::textUpTo(char mark) {
  Word word{std::string(rest_.substr(0, rest_.find(mark))), position_};
  advance(word.value.find_last_not_of(" \t") + 1);
  return word;
}

void Scanner::expect(char mark, std::string_view after) {
  if (accept(mark)) return;
  SyntaxError error = expected(fmt::format("'{}' after {}", mark, after));
  if (startsLine()) error.where = lastEnd_;
  throw error;  // NOLINT(misc-throw-by-value-catch-by-reference): it is adjusted first.
}

Number Scanner::number(std::string_view what, std::uint32_t least, std::uint32_t most) {
  const std::string_view digits = run(isDigit);
  if (digits.empty()) throw expected(what);
  Number number{0, position_};
  const bool fits = std::from_chars(digits.data(), digits.data() + digits.size(), number.value).ec == std::errc{};
  if (!fits || number.value < least || number.value > most) {
    throw SyntaxError{position_, fmt::format("{} must be from {} to {}, not {}", what, least, most, shortened(digits))};
  }
  advance(digits.size());
  return number;
}

SyntaxError Scanner::expected(std::string_view what) const {
  if (atEnd()) return {lastEnd_, fmt::format("expected {}, but the text ends", what)};
  const std::string_view word = wordAsWritten();
  return {position_, fmt::format("expected {}, found '{}'", what, shortened(word.empty() ? rest_.substr(0, 1) : word))};
}

void Scanner::skip() { advance(std::min(rest_.size(), std::max<std::size_t>(wordAsWritten().size(), 1))); }

}  // namespace tf::scanning
