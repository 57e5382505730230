#include "image/import/record_splitter.h"

#include <algorithm>

namespace tf::imports {

std::size_t RecordSplitter::split(std::string_view text, const Punctuation& punctuation) {
  marks_ = punctuation;
  const bool oneLine = marks_.inner == InnerQuotes::Bare || marks_.inner == InnerQuotes::Eloquence;
  at_ = text.data();
  end_ = at_ + (oneLine ? firstLine(text, marks_.lineEnd) : text).size();
  count_ = 0;
  problem_ = {};
  do {
    if (count_ == fields_.size()) fields_.emplace_back();
    takeField(fields_[count_++]);
    if (!problem_.empty()) return firstLine(text, marks_.lineEnd).size();
  } while (at_ != end_ && *at_++ == marks_.delimiter);
  return at_ - text.data();
}

const char* RecordSplitter::afterBlanks(const char* from) const {
  while (from != end_ && (*from == ' ' || *from == '\t' || *from == '\r' || *from == '\n') && !endsField(from)) ++from;
  return from;
}

bool RecordSplitter::endsField(const char* at) const {
  return at == end_ || *at == marks_.delimiter || *at == marks_.lineEnd;
}

void RecordSplitter::takeField(TextField& field) {
  field.text.clear();
  field.octalBytes.clear();
  field.leadingBlanks = 0;
  while (at_ + field.leadingBlanks != end_ && at_[field.leadingBlanks] == ' ') ++field.leadingBlanks;
  if (marks_.blankAfterDelimiter && count_ > 1 && field.leadingBlanks > 0) ++at_;
  const char* first = afterBlanks(at_);
  // ="007" keeps a spreadsheet from dropping the zeros.
  if (end_ - first > 1 && first[0] == '=' && first[1] == '"' && marks_.quote == '"') ++first;
  field.quoted = first != end_ && marks_.quote != 0 && *first == marks_.quote;
  if (!field.quoted) return takeUnquoted(field);
  at_ = first + 1;
  takeQuoted(field);
}

void RecordSplitter::takeUnquoted(TextField& field) {
  const char* run = at_;
  while (!endsField(at_)) {
    if (*at_++ != '\\' || marks_.inner != InnerQuotes::Backslashed) continue;
    field.text.append(run, at_ - 1 - run);
    takeEscape(field);
    run = at_;
  }
  const char* last = at_;
  while (last != run && (last[-1] == '\r' || last[-1] == '\n') && (at_ == end_ || *at_ != marks_.delimiter)) --last;
  field.text.append(run, last - run);
}

void RecordSplitter::takeQuoted(TextField& field) {
  const char escape = marks_.inner >= InnerQuotes::Backslashed ? '\\' : marks_.quote;
  while (at_ != end_) {
    const char* run = at_;
    while (at_ != end_ && *at_ != marks_.quote && *at_ != escape) ++at_;
    field.text.append(run, at_ - run);
    if (at_ == end_) break;
    if (*at_++ != marks_.quote) {
      takeEscape(field);
    } else if (const char* next = afterBlanks(at_); endsField(next)) {
      at_ = next;
      return;
    } else if (marks_.inner == InnerQuotes::Bare || *at_ == marks_.quote) {
      field.text += marks_.quote;
      if (marks_.inner != InnerQuotes::Bare) ++at_;
    } else {
      break;
    }
  }
  problem_ = "a quote is not closed, or its field goes on behind it";
}

void RecordSplitter::takeEscape(TextField& field) {
  const auto isOctal = [&] { return at_ != end_ && *at_ >= '0' && *at_ <= '7'; };
  if (marks_.inner != InnerQuotes::Eloquence || !isOctal()) {
    if (at_ != end_) field.text += *at_++;
    return;
  }
  unsigned byte = 0;
  for (int digits = 0; digits < 3 && isOctal(); ++digits) byte = byte * 8 + (*at_++ - '0');
  field.octalBytes.push_back(field.text.size());
  field.text += static_cast<char>(byte);
}

std::string_view firstLine(std::string_view text, char lineEnd) {
  const std::size_t end = text.find(lineEnd);
  return end == std::string_view::npos ? text : text.substr(0, end + 1);
}

std::string_view withoutLineEnd(std::string_view line) {
  while (line.ends_with('\n') || line.ends_with('\r')) line.remove_suffix(1);
  return line;
}

std::string lineEndsOf(std::string_view text) {
  std::size_t returns = 0;
  for (std::size_t at = text.find('\r'); at != std::string_view::npos; at = text.find('\r', at)) {
    at = text.find_first_not_of('\r', at);
    if (at == std::string_view::npos || text[at] != '\n') ++returns;
  }
  const auto feeds = static_cast<std::size_t>(std::ranges::count(text, '\n'));
  if (returns == 0) return "\n";
  if (feeds == 0) return "\r";
  // CR or LF may also occur within values, so the last line's end decides, unless it is the only one of its kind: an
  // editor may have added that.
  const bool feedsFirst =
      text.ends_with('\r') ? returns == 1 && feeds > 1 : feeds >= returns || (text.ends_with('\n') && feeds > 1);
  return feedsFirst ? "\n\r" : "\r\n";
}

bool usuallyEndsInCrLf(std::string_view text) {
  std::size_t pairs = 0;
  for (std::size_t at = 0; (at = text.find("\r\n", at)) != std::string_view::npos; ++at) ++pairs;
  const std::size_t bare = static_cast<std::size_t>(std::ranges::count(text, '\n')) - pairs;
  return pairs > bare || (pairs == bare && text.ends_with("\r\n"));
}

}  // namespace tf::imports
