#include "image/import/text_entries.h"

#include <algorithm>

#include "core/base/text.h"
#include "image/import/end_padding.h"
#include "image/import/line_parser.h"
#include "image/import/nul_runs.h"
#include "image/import/text_layout.h"

namespace tf::imports {
namespace {

// MPE's own limit.
constexpr std::size_t kLongestMpeRecord = 32767;
constexpr std::size_t kRecordsInTrial = 24;

bool isRecordPadding(char c) { return c == ' ' || c == '\0'; }

// A file that is cut short has no divisor that helps, but its second record begins where a run of padding ends.
std::set<std::size_t> paddingEnds(std::string_view head) {
  constexpr std::size_t kMostRuns = 32;
  std::set<std::size_t> ends;
  for (std::size_t at = 2; at < std::min(head.size(), kLongestMpeRecord + 1) && ends.size() < kMostRuns; ++at) {
    if (isRecordPadding(head[at - 2]) && isRecordPadding(head[at - 1]) && !isRecordPadding(head[at])) ends.insert(at);
  }
  return ends;
}

bool someEndInPadding(std::string_view records, std::size_t length) {
  std::size_t padded = 0;
  for (std::size_t end = length; end <= records.size(); end += length)
    padded += isRecordPadding(records[end - 2]) && isRecordPadding(records[end - 1]) ? 1 : 0;
  return padded > 0 && 4 * padded >= records.size() / length;
}

// The length of the records, if any length lets most of the first be read.
std::optional<std::size_t> likeliestLength(const InputFile& file, std::string_view head, const TextLayout& known,
                                           const SetImport& import, const SetColumns& all) {
  // A number's leading blanks make the padding seem to run on into the next record.
  constexpr std::size_t kLeadingBlanks = 16;
  const std::uint64_t end = startOfRun(file, endOfText(file), "\r\n", 2);
  const auto divides = [&](std::size_t length) { return file.size() % length == 0 || end % length == 0; };
  // A file that ends in a line end is whole, so only the divisors of its size are tried.
  std::set<std::size_t> lengths = end < endOfText(file) ? std::set<std::size_t>() : paddingEnds(head);
  for (std::size_t length = 2; length <= kLongestMpeRecord && length < end; ++length) {
    if (divides(length)) lengths.insert(length);
  }
  // A fraction of the true length may read too, by taking padding for blank lines. A multiple cannot, so the longest
  // wins.
  std::optional<std::size_t> best;
  std::pair<double, std::size_t> bestRank;
  for (const std::size_t length : lengths) {
    const std::string_view records = head.substr(0, kRecordsInTrial * length);
    const std::string_view whole = records.substr(0, records.size() / length * length);
    if (!someEndInPadding(whole, length)) continue;
    const DetectedLayout trial = detectLayout(linesOfRecords(whole, length), known, import, all);
    const std::pair rank(trial.shareRead(), length + (divides(length) ? kLeadingBlanks : 0));
    if (trial.readable <= trial.unreadable || (best && rank < bestRank)) continue;
    best = length;
    bestRank = rank;
  }
  return best;
}

// For delimited text in padded records of one length, with no line ends, as a binary transfer from MPE leaves it.
// Nothing if the file has line ends, or if at no length most of its records can be read.
std::optional<DetectedLayout> detectRecords(const InputFile& file, const TextLayout& known, const SetImport& import,
                                            const SetColumns& all) {
  const std::string start(asText(file.head(std::min<std::uint64_t>(endOfText(file), TextStream::kWindowBytes))));
  const std::string_view head = withoutLineEnd(start);
  if (head.find_first_of("\r\n") != std::string_view::npos) return std::nullopt;
  const auto isControl = [](char c) { return c > 0 && c < ' ' && c != '\t'; };
  if (std::ranges::any_of(head, isControl)) return std::nullopt;
  std::optional<std::size_t> length = import.statedRecordBytes();
  if (!length) length = likeliestLength(file, asText(file.head(TextStream::kWindowBytes)), known, import, all);
  if (!length) return std::nullopt;
  TextLayout inRecords = known;
  inRecords.source.recordBytes = *length;
  return detectLayout(TextStream(file, inRecords.source).wholeLines(), inRecords, import, all);
}

constexpr FindingKind kEncodingGuessed{"export-encoding", Severity::Warning};
constexpr FindingKind kTitleSkipped{"export-title", Severity::Note};
constexpr FindingKind kEmptyRows{"export-empty-rows", Severity::Warning};
constexpr FindingKind kTotalRow{"export-values-doubtful", Severity::Warning};
constexpr FindingKind kBlanksDropped{"export-blanks", Severity::Warning};

std::uint64_t linesIn(std::string_view text, char lineEnd) {
  std::uint64_t lines = 0;
  for (std::size_t at = 0; (at = text.find(lineEnd, at)) != std::string_view::npos; ++at) ++lines;
  return lines;
}

bool isBlankTail(std::string_view rest) {
  constexpr std::size_t kLongestTail = 16;
  return rest.size() < kLongestTail && trimmed(rest).empty();
}

// Whether every backslash is one that Eloquence would write, and some give a byte in octal.
bool hasEloquenceEscapes(std::string_view text) {
  bool hasOctal = false;
  for (std::size_t at = 0; (at = text.find('\\', at)) != std::string_view::npos; at += 2) {
    const std::string_view next = text.substr(at + 1, 3);
    const bool isOctal =
        next.size() == 3 && next[0] < '4' && next.find_first_not_of("01234567") == std::string_view::npos;
    if (!isOctal && !next.starts_with('\\') && !next.starts_with('"')) return false;
    hasOctal |= isOctal;
  }
  return hasOctal;
}

}  // namespace

TextEntries::TextEntries(ExportFile file, ImportFormat format, const SetImport& import)
    : export_(std::move(file)),
      file_(export_.path),
      name_(printable(export_.path.filename().string())),
      import_(import),
      all_(import) {
  TextLayout known{format};
  if (export_.section) {
    known.source = export_.section->source;
    if (!export_.section->items.empty()) known.columns = all_.listed(export_.section->items);
  } else {
    // Small binary numbers look like UTF-16 without a mark.
    const bool isSurelyText = export_.format && export_.format != ImportFormat::Raw;
    known.source.encoding = detectEncoding(file_, import.options, isSurelyText ? Evidence::Any : Evidence::MarkOnly);
  }
  TextStream stream(file_, known.source);
  const std::string_view sample = stream.wholeLines();
  detected_ = detectLayout(sample, known, import_, all_);
  if (format == ImportFormat::Fixed) return;
  if (known.source.recordBytes == 0 && known.source.encoding.wide.empty()) tryRecords(known);
  detected_.hasOctalEscapes = format == ImportFormat::Csv && detected_.quotesAllText && layout_.heading.empty() &&
                              hasEloquenceEscapes(this->sample());
}

void TextEntries::tryRecords(const TextLayout& known) {
  // Where a set has one item, several short records may also read as one long value.
  if (detected_.readable > 0 && layout_.columns.size() > 1) return;
  const std::optional<DetectedLayout> records = detectRecords(file_, known, import_, all_);
  if (!records) return;
  if (detected_.readable == 0 || (records->quotesAllText && records->readable > 1 && records->unreadable == 0))
    detected_ = *records;
}

std::string TextEntries::sample() const { return std::string(TextStream(file_, layout_.source).wholeLines()); }

std::string TextEntries::placeOf(std::uint64_t line) const {
  return fmt::format("{} line {}", file_.path().string(), line);
}

void TextEntries::requireOwnHeading() const {
  if (!detected_.headingOfOtherSet) return;
  const std::string& other = import_.model.set(*detected_.headingOfOtherSet).name;
  throw inputError(
      "{} is named for {}, but its heading names the items of {}; rename the file, or if that line is an "
      "entry, give --heading no",
      file_.path().string(), import_.set().name, other);
}

void TextEntries::adopt(Findings& findings) const {
  const std::string& set = import_.set().name;
  requireOwnHeading();
  if (layout_.format == ImportFormat::Csv)
    import_.shared->keysAsBytes.insert(detected_.keysAsBytes.begin(), detected_.keysAsBytes.end());
  if (export_.section && !export_.section->items.empty()) {
    all_.check(layout_.columns, placeOf(export_.section->items[0].line), ColumnList::ItemLines, findings);
  } else if (!layout_.heading.empty() && layout_.format == ImportFormat::Fixed) {
    all_.checkPlaces(layout_.heading, placeOf(layout_.headingLine));
  } else if (!layout_.heading.empty()) {
    all_.check(layout_.columns, placeOf(layout_.headingLine), ColumnList::Heading, findings);
  }
  for (const std::string& title : layout_.titles) {
    findings.add({kTitleSkipped,
                  {set},
                  fmt::format("{} has {} above its heading, which is taken as a title", name_,
                              layout_.encoding().shown(title))});
  }
  if (detected_.blanksAreInDoubt) {
    const bool dropped = layout_.punctuation.blankAfterDelimiter;
    findings.add({kBlanksDropped,
                  {set},
                  fmt::format("{} has a blank after every delimiter, which is {}; --delimiter '{}{}' {} it", name_,
                              dropped ? "dropped" : "kept as text, since its heading has none",
                              layout_.punctuation.delimiter, dropped ? "" : " ", dropped ? "keeps" : "drops")});
  }
  if (detected_.hasOctalEscapes) {
    findings.add({kEncodingGuessed,
                  {set},
                  fmt::format("{} has backslashes with three digits, which are kept as text; if it is an Eloquence "
                              "export, end its name in .exp",
                              name_)});
  }
}

std::string TextEntries::form() const {
  const Punctuation& marks = layout_.punctuation;
  std::string text = fmt::format("{}, {}", kImportFormatNames.of(layout_.format), layout_.encoding().name);
  if (layout_.source.recordBytes > 0) text += fmt::format(", {}-byte records", layout_.source.recordBytes);
  if (marks.delimiter != ',')
    text += marks.delimiter == '\t' ? ", tabs" : fmt::format(", delimiter {}", marks.delimiter);
  if (marks.blankAfterDelimiter) text += ", a blank after each delimiter";
  if (marks.quote == '\'') text += ", single quotes";
  if (marks.inner == InnerQuotes::Backslashed) text += ", escapes";
  if (export_.section && !export_.section->items.empty()) text += ", item lines";
  return text + (layout_.heading.empty() ? "" : ", heading");
}

void TextEntries::read(const RecordVisitor& visit, Findings& findings) const {
  TextStream stream(file_, layout_.source);
  LineParser parser(import_, all_, layout_);
  const char lineEnd = layout_.punctuation.lineEnd;
  std::uint64_t line = layout_.source.firstLine + linesIn(stream.window().substr(0, layout_.preambleBytes), lineEnd);
  NulRuns nuls(layout_, parser.encoder().entry().size());
  nuls.add(stream.window().substr(0, layout_.preambleBytes), layout_.source.firstLine, false);
  stream.consume(layout_.preambleBytes);
  bool encodingIsOpen = layout_.encoding().guessed;
  std::uint64_t emptyRows = 0;
  std::uint64_t linesSinceEntry = 0;
  for (std::string_view text = stream.window(); !text.empty(); text = stream.window()) {
    const LineParser::Outcome outcome = parser.parse(text.substr(0, TextStream::kWindowBytes));
    if (parser.text().size() == TextStream::kWindowBytes)
      throw inputError("{} is longer than 1 MB; is it a binary file?", placeOf(line));
    const std::string_view original = withoutLineEnd(parser.text());
    if (encodingIsOpen) encodingIsOpen = !warnOfEncoding(original, line, findings);
    if (outcome == LineParser::Outcome::OtherHeading) {
      throw inputError(
          "{} is a heading with other columns than the lines above it; were two exports joined? Give them one order, "
          "or if it is an entry, --heading no",
          placeOf(line));
    }
    if (outcome == LineParser::Outcome::Unreadable) visit({line, original, {}, parser.problem()});
    if (outcome == LineParser::Outcome::Entry) {
      visit({line, original, parser.encoder().entry()});
      emptyRows += layout_.format == ImportFormat::Fixed ? linesSinceEntry : std::uint64_t{parser.hasOnlyDelimiters()};
      if (isBlankTail(text.substr(parser.text().size())) && layout_.format == ImportFormat::Csv)
        warnOfTotal(parser.fields()[0], line, findings);
    }
    linesSinceEntry = outcome == LineParser::Outcome::Skipped ? linesSinceEntry + linesIn(parser.text(), lineEnd) : 0;
    if (outcome != LineParser::Outcome::Skipped && parser.mayBeCut()) {
      findings.add({kExportCut,
                    {import_.set().name},
                    fmt::format("{} ends in line {} with no line end, so it may be cut short; if it is whole, add one",
                                name_, line)});
    }
    nuls.add(parser.text(), line, outcome == LineParser::Outcome::Entry);
    line += linesIn(parser.text(), lineEnd);
    stream.consume(parser.text().size());
  }
  file_.requireUnchanged();
  parser.encoder().reportDoubts(name_, findings);
  if (const std::optional<std::string> where = nuls.doubt(file_)) warnOfNuls(*where, findings);
  if (emptyRows > 0) warnOfEmptyRows(emptyRows, findings);
}

void TextEntries::warnOfEmptyRows(std::uint64_t count, Findings& findings) const {
  const std::string what =
      layout_.format == ImportFormat::Fixed
          ? fmt::format("{} among its entries, each skipped, though it could be a blank entry",
                        counted(count, "empty line"))
          : fmt::format("{} of nothing but delimiters, each taken as a blank entry", counted(count, "line"));
  findings.add({kEmptyRows, {import_.set().name}, fmt::format("{} has {}", name_, what), count});
}

void TextEntries::warnOfTotal(const TextField& first, std::uint64_t line, Findings& findings) const {
  const std::string word = upperCase(trimmed(first.text));
  if (word != "TOTAL" && word != "TOTALS" && word != "TOTAL:" && word != "GRAND TOTAL" && word != "SUM") return;
  findings.add(
      {kTotalRow,
       {import_.set().name},
       fmt::format("{} line {} begins with \"{}\" and is taken as an entry; if it is a spreadsheet's sum, delete it",
                   name_, line, trimmed(first.text))});
}

bool TextEntries::warnOfEncoding(std::string_view text, std::uint64_t line, Findings& findings) const {
  constexpr std::ptrdiff_t kContext = 12;
  const auto* const found = std::find_if(text.begin(), text.end(), [](char c) { return (c & 0x80) != 0; });
  if (found == text.end()) return false;
  const std::string_view around =
      text.substr(std::max<std::ptrdiff_t>(found - text.begin() - kContext, 0), 2 * kContext);
  findings.add({kEncodingGuessed,
                {import_.set().name},
                fmt::format("{} is not UTF-8 and is read as {}, so line {} has {}; if that is wrong, give --encoding",
                            name_, layout_.encoding().name, line, layout_.encoding().shown(around))});
  return true;
}

void TextEntries::warnOfNuls(std::string_view where, Findings& findings) const {
  findings.add(
      {kExportCut,
       {import_.set().name},
       fmt::format("{} {}, which may hide entries; transfer it again, or if it is whole, remove them", name_, where)});
}

}  // namespace tf::imports
