// Reads words, numbers and punctuation on demand, since what ends a word depends on where it stands.
// It borrows the lines. A copy is a bookmark.
#pragma once

#include <cstdint>
#include <optional>

#include "rootfile/schema/diagnostics.h"
#include "rootfile/schema/lines.h"

namespace tf::schema {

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

class Scanner {
 public:
  explicit Scanner(const Lines& lines);

  // Of the next thing to read.
  [[nodiscard]] Position position() const { return position_; }
  [[nodiscard]] bool atEnd() const { return rest_.empty(); }
  [[nodiscard]] bool atDigit() const;
  [[nodiscard]] bool at(char mark) const { return rest_.starts_with(mark); }
  [[nodiscard]] bool startsLine() const { return position_.line != lastEnd_.line; }

  // These consume what they ask for if it comes next.
  bool accept(char mark);
  bool acceptWord(std::string_view keyword);
  // A keyword and its mark, such as NAME and a colon.
  bool acceptHeading(std::string_view keyword, char mark = ':');
  // In upper case. Empty if something else comes next.
  Word letters();
  // The text up to a semicolon or the end of the line, as written.
  Word restOfClause();

  // These throw SyntaxError. `what` describes the thing expected.
  void expect(char mark, std::string_view after);
  Word name(std::string_view what);
  Number number(std::string_view what, std::uint32_t least, std::uint32_t most);
  [[nodiscard]] SyntaxError expected(std::string_view what) const;

  // Consumes a word, or else one character.
  void skip();

 private:
  [[nodiscard]] std::string_view run(bool (*belongs)(char)) const;
  void advance(std::size_t bytes);
  void skipBlanks();

  const Lines* lines_;
  // Of the current line. Empty only at the end of the text.
  std::string_view rest_;
  Position position_;
  // Just after the last thing read.
  Position lastEnd_;
};

}  // namespace tf::schema
