#include "transfer/import/line_parser.h"

#include <algorithm>

#include "base/text.h"

namespace tf::imports {
namespace {

bool alwaysHasValue(const EntryColumn& column) {
  const Encoding& encoding = column.form.encoding;
  return column.use == EntryColumn::Use::Stored && (isAlwaysExact(encoding) || encoding.storage == Storage::HpReal);
}

}  // namespace

LineParser::LineParser(const SetImport& import, const SetColumns& all, const TextLayout& layout)
    : layout_(layout),
      encoder_(import, all, layout),
      neverEmpty_(std::any_of(layout.columns.begin(), layout.columns.end(), alwaysHasValue)) {}

bool LineParser::hasOnlyDelimiters() const {
  return std::all_of(fields().begin(), fields().end(),
                     [](const TextField& field) { return !field.quoted && trimmed(field.text).empty(); });
}

bool LineParser::split(std::string_view text, const Punctuation& punctuation) {
  text_ = text.substr(0, splitter_.split(text, punctuation));
  return splitter_.problem().empty() && encoder_.takes(fields());
}

LineParser::Outcome LineParser::parse(std::string_view text) {
  const Punctuation& marks = layout_.punctuation;
  const std::string_view line = text_ = firstLine(text, marks.lineEnd);
  const bool isExp = layout_.format == ImportFormat::Exp;
  const std::string_view content = withoutLineEnd(line);
  const bool isBlank = content.find(marks.delimiter) == std::string_view::npos &&
                       content.find_first_not_of(layout_.columns.size() == 1 ? " " : " \t") == std::string_view::npos;
  // Files that were joined repeat their heading, but a single name could as well be a value.
  const bool isHeading = layout_.columns.size() > 1 && content == layout_.heading;
  if (isBlank || isHeading || (isExp && line.starts_with('#'))) return Outcome::Skipped;

  if (!split(text, marks)) {
    problem_ = splitter_.problem();
    if (problem_.empty() && hasOnlyDelimiters()) return Outcome::Skipped;
    if (problem_.empty()) problem_ = encoder_.encode(fields()).value_or("");
    const bool couldBeBare = marks.inner == InnerQuotes::Doubled && line.find("\\\"") == std::string_view::npos;
    if (!couldBeBare || !split(line, {marks.delimiter, marks.quote, InnerQuotes::Bare, marks.lineEnd})) {
      // A stray quote must not take the lines behind it along.
      text_ = line;
      return Outcome::Unreadable;
    }
  }
  if (neverEmpty_ && hasOnlyDelimiters()) return Outcome::Skipped;
  std::optional<std::string> problem = encoder_.encode(fields());
  if (!problem && isExp && fields().size() < layout_.columns.size() && !fields()[0].quoted &&
      layout_.columns[0].form.encoding.storage == Storage::Text) {
    problem = "it begins with text that is not in quotes";
  }
  if (!problem) return Outcome::Entry;
  problem_ = std::move(*problem);
  return Outcome::Unreadable;
}

}  // namespace tf::imports
