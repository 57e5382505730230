// Splits the record at the start of some text into fields, as CSV or as an Eloquence export.
#pragma once

#include <span>
#include <string>
#include <vector>

namespace tf::imports {

// How a quote gets into quoted text. STExport leaves it bare unless it is told to escape it.
enum class InnerQuotes : std::uint8_t { Doubled, Bare, Backslashed, Eloquence };

struct Punctuation {
  char delimiter = ',';
  // NUL for none.
  char quote = '"';
  InnerQuotes inner = InnerQuotes::Doubled;
  char lineEnd = '\n';
  bool blankAfterDelimiter = false;
};

struct TextField {
  std::string text;
  bool quoted = false;
  // As the file has them ahead of the field, whether or not they are text.
  std::size_t leadingBlanks = 0;
  // The places in `text` of bytes given in octal, which are stored bytes and not characters of the file.
  std::vector<std::size_t> octalBytes;
};

class RecordSplitter {
 public:
  // Returns how much of `text` the record takes, with its line end. One with a problem takes its first line.
  std::size_t split(std::string_view text, const Punctuation& punctuation);

  // These are valid until the next split().
  [[nodiscard]] std::span<const TextField> fields() const { return {fields_.data(), count_}; }
  [[nodiscard]] std::string_view problem() const { return problem_; }

 private:
  void takeField(TextField& field);
  void takeUnquoted(TextField& field);
  void takeQuoted(TextField& field);
  void takeEscape(TextField& field);
  [[nodiscard]] const char* afterBlanks(const char* from) const;
  [[nodiscard]] bool endsField(const char* at) const;

  Punctuation marks_;
  const char* at_ = nullptr;
  const char* end_ = nullptr;
  // Those past `count_` are kept for their memory.
  std::vector<TextField> fields_;
  std::size_t count_ = 0;
  std::string_view problem_;
};

// With its line end.
std::string_view firstLine(std::string_view text, char lineEnd);
std::string_view withoutLineEnd(std::string_view line);
// LF, CR or both, the likelier first. CRLF counts as LF, and so does text with no line end.
std::string lineEndsOf(std::string_view text);
// Whether more lines end in CRLF than in LF alone, or as many and the last.
bool usuallyEndsInCrLf(std::string_view text);

}  // namespace tf::imports
