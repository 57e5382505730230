#include "image/import/line_parser.h"

#include <algorithm>

#include "core/base/text.h"

namespace tf::imports {
namespace {

bool alwaysHasValue(const EntryColumn& column) {
  const Encoding& encoding = column.form.encoding;
  return column.use == EntryColumn::Use::Stored && (isAlwaysExact(encoding) || encoding.storage == Storage::HpReal);
}

}  // namespace

LineParser::LineParser(const SetImport& import, const SetColumns& all, const TextLayout& layout)
    : all_(all),
      layout_(layout),
      mayHaveHeadings_(import.options.heading != HeadingLine::Absent),
      encoder_(import, all, layout),
      neverEmpty_(std::any_of(layout.columns.begin(), layout.columns.end(), alwaysHasValue)) {}

bool LineParser::hasOnlyDelimiters() const {
  return layout_.format != ImportFormat::Fixed &&
         std::all_of(fields().begin(), fields().end(),
                     [](const TextField& field) { return !field.quoted && trimmed(field.text).empty(); });
}

bool LineParser::split(std::string_view text, const Punctuation& punctuation) {
  text_ = text.substr(0, splitter_.split(text, punctuation));
  return splitter_.problem().empty() && encoder_.takes(fields());
}

bool LineParser::mayBeCut() const {
  if (withoutLineEnd(text_).size() < text_.size()) return false;
  if (layout_.format == ImportFormat::Fixed) return text_.size() < encoder_.entry().size();
  return !splitter_.problem().empty() || fields().size() < layout_.columns.size() || !fields().back().quoted;
}

bool LineParser::isNoEntry(std::string_view content) const {
  const bool isOneColumn = layout_.columns.size() == 1;
  if (content.find_first_not_of(isOneColumn ? std::string_view(" ") : std::string_view(" \t\x1A\0", 4)) ==
      std::string_view::npos)
    return layout_.format == ImportFormat::Fixed ||
           content.find(layout_.punctuation.delimiter) == std::string_view::npos;
  // Files that were joined repeat their heading, but a single name could as well be a value.
  if (!isOneColumn && content == layout_.heading) return true;
  return layout_.format == ImportFormat::Exp && trimmed(content).starts_with('#');
}

// In a file of CRLF lines, a line feed alone is part of a value if only the lines together have the set's fields.
bool LineParser::splitAcrossLineFeeds(std::string_view text) {
  constexpr int kMostLineFeeds = 8;
  const std::string_view first = firstLine(text, '\n');
  if (!layout_.usuallyCrLf || layout_.columns.size() == 1 || first.ends_with("\r\n")) return false;
  std::string_view joined = first;
  for (int i = 0; i < kMostLineFeeds && !joined.ends_with("\r\n"); ++i) {
    const std::string_view next = firstLine(text.substr(joined.size()), '\n');
    if (isNoEntry(withoutLineEnd(next))) return false;
    joined = text.substr(0, joined.size() + next.size());
  }
  Punctuation marks = layout_.punctuation;
  marks.lineEnd = '\r';
  if (!joined.ends_with("\r\n") || !split(joined, marks) || text_.size() + 1 != joined.size() ||
      fields().size() != layout_.columns.size())
    return false;
  text_ = joined;
  return true;
}

LineParser::Outcome LineParser::parse(std::string_view text) {
  const Punctuation& marks = layout_.punctuation;
  // Skips the second half of a CRLF or an LFCR, and the byte-order mark where two files were joined.
  const bool hasMark = layout_.encoding().narrow == nullptr && text.starts_with(kUtf8Mark);
  if (hasMark || text.starts_with('\r') || text.starts_with('\n')) {
    text_ = text.substr(0, hasMark ? kUtf8Mark.size() : 1);
    return Outcome::Skipped;
  }
  const std::string_view line = text_ = firstLine(text, marks.lineEnd);
  if (isNoEntry(withoutLineEnd(line))) return Outcome::Skipped;
  if (layout_.format == ImportFormat::Fixed) return concluded(encoder_.encodeColumns(withoutLineEnd(line)));
  if (splitAcrossLineFeeds(text) || split(text, marks)) return encodeFields();

  problem_ = splitter_.problem();
  if (problem_.empty() && hasOnlyDelimiters()) return Outcome::Skipped;
  if (problem_.empty()) problem_ = encoder_.encode(fields()).value_or("");
  Punctuation bare = marks;
  bare.inner = InnerQuotes::Bare;
  const bool couldBeBare = marks.inner == InnerQuotes::Doubled && line.find("\\\"") == std::string_view::npos;
  if (couldBeBare && split(line, bare)) return encodeFields();
  // A stray quote must not take the lines behind it along.
  text_ = line;
  return Outcome::Unreadable;
}

LineParser::Outcome LineParser::judgeHeading() const {
  const auto sameName = [](const EntryColumn& a, const EntryColumn& b) { return a.name == b.name; };
  return std::ranges::equal(all_.named(fields()), layout_.columns, sameName) ? Outcome::Skipped : Outcome::OtherHeading;
}

LineParser::Outcome LineParser::encodeFields() {
  if (neverEmpty_ && hasOnlyDelimiters()) return Outcome::Skipped;
  const bool isExp = layout_.format == ImportFormat::Exp;
  if (!isExp && mayHaveHeadings_ && all_.areAllNames(fields())) return judgeHeading();
  std::optional<std::string> problem = encoder_.encode(fields());
  if (!problem && isExp && fields().size() < layout_.columns.size()) {
    if (!fields()[0].quoted && layout_.columns[0].form.encoding.storage == Storage::Text)
      problem = "it begins with text that is not in quotes";
    if (mayBeCut() && fields().size() < earlierFields_) problem = "the file ends inside this line";
  }
  earlierFields_ = fields().size();
  return concluded(std::move(problem));
}

LineParser::Outcome LineParser::concluded(std::optional<std::string> problem) {
  if (!problem) return Outcome::Entry;
  problem_ = std::move(*problem);
  return Outcome::Unreadable;
}

}  // namespace tf::imports
