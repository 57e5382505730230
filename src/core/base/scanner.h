// Reads the words, numbers and marks of a language in free format, and says where each stands. It reads on demand,
// since what ends a word can depend on the statement. The language's own reader first blanks out any comments.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace tf::scanning {

// In UTF-8, without their line ends.
using Lines = std::vector<std::string>;

constexpr bool startsCharacter(char byte) { return (static_cast<unsigned char>(byte) & 0xC0) != 0x80; }
std::size_t countCharacters(std::string_view text);
// Cut to a length that suits a message.
std::string shortened(std::string_view word);

// Both count from 1. A column is a character, and a tab is one.
struct Position {
  std::size_t line = 1;
  std::size_t column = 1;
  // NOLINTNEXTLINE(modernize-use-nullptr): clang-tidy 14 takes the implied comparison with 0 for a pointer's.
  friend auto operator<=>(const Position&, const Position&) = default;
};

// Abandons a statement. The parser records it and goes on with the next.
struct SyntaxError {
  Position where;
  std::string cause;
};

template <class T>
struct Placed {
  T value{};
  Position where;
};
using Word = Placed<std::string>;
using Number = Placed<std::uint32_t>;

// It borrows what it is given. To look ahead or to go back, copy it.
class Scanner {
 public:
  // A word is any run of visible characters but those in `punctuation`.
  Scanner(const Lines& lines, std::string_view punctuation);

  // Of the next thing to read.
  [[nodiscard]] Position position() const { return position_; }
  [[nodiscard]] bool atEnd() const { return rest_.empty(); }
  [[nodiscard]] bool atDigit() const;
  [[nodiscard]] bool at(char mark) const { return rest_.starts_with(mark); }
  [[nodiscard]] bool startsLine() const { return position_.line != lastEnd_.line; }
  // In upper case, and not consumed. Empty if punctuation comes next.
  [[nodiscard]] Word nextWord() const;

  // These consume what they ask for if it comes next.
  bool accept(char mark);
  bool acceptWord(std::string_view keyword);
  // A keyword and its mark, such as NAME and a colon.
  bool acceptHeading(std::string_view keyword, char mark = ':');
  // In upper case. Empty if something else comes next.
  Word letters();
  // The text up to `mark` or the end of the line, as written.
  Word textUpTo(char mark);

  // These throw SyntaxError. `what` describes the thing expected.
  void expect(char mark, std::string_view after);
  Number number(std::string_view what, std::uint32_t least, std::uint32_t most);
  [[nodiscard]] SyntaxError expected(std::string_view what) const;

  // Consumes a word, or else one character.
  void skip();

 private:
  [[nodiscard]] std::string_view run(bool (*belongs)(char)) const;
  [[nodiscard]] bool isInWord(char c) const;
  [[nodiscard]] std::string_view wordAsWritten() const;
  void advance(std::size_t bytes);
  void skipBlanks();

  const Lines* lines_;
  std::string_view punctuation_;
  // Of the current line. Empty only at the end of the text.
  std::string_view rest_;
  Position position_;
  // Just after the last thing read.
  Position lastEnd_;
};

}  // namespace tf::scanning
