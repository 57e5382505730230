#include "image/import/text_layout.h"

#include <algorithm>
#include <set>

#include "core/base/text.h"
#include "image/import/line_parser.h"

namespace tf::imports {
namespace {

constexpr std::size_t kRecordsTried = 500;
constexpr std::size_t kMostTitleLines = 20;

std::size_t countUses(const EntryColumns& columns, EntryColumn::Use use) {
  return std::count_if(columns.begin(), columns.end(), [&](const EntryColumn& column) { return column.use == use; });
}

// An entry's text can happen to be an item's name, but no heading is a number.
bool hasNumber(const EntryColumns& columns) {
  return std::any_of(columns.begin(), columns.end(), [](const EntryColumn& column) {
    return column.use == EntryColumn::Use::Unknown && readNumber(column.name, std::nullopt);
  });
}

// Whether the blanks behind delimiters are punctuation, as in "S1, north".
class BlankSurvey {
 public:
  void add(std::span<const TextField> fields, const EntryColumns& columns) {
    for (std::size_t i = 1; i < std::min(fields.size(), columns.size()); ++i) {
      const TextField& field = fields[i];
      if (!field.quoted && trimmed(field.text).empty()) continue;
      ++(field.leadingBlanks > 0 ? with_ : without_);
      if (field.quoted || columns[i].form.encoding.storage != Storage::Text) continue;
      ++texts_;
      singles_ += field.leadingBlanks == 1 ? 1 : 0;
    }
  }

  // Whether nearly every field follows a blank, and most unquoted text follows exactly one. Right-aligned text has
  // more.
  [[nodiscard]] bool isSpaced() const { return with_ > 9 * without_ && 2 * singles_ > texts_; }
  [[nodiscard]] bool mostHaveOne() const { return with_ > without_; }

 private:
  std::size_t with_ = 0;
  std::size_t without_ = 0;
  std::size_t texts_ = 0;
  std::size_t singles_ = 0;
};

struct Trial {
  DetectedLayout detected;
  std::size_t namedColumns = 0;
  // Records with the right number of fields.
  std::size_t wellFormed = 0;
  std::size_t fields = 0;
  bool headingIsSpaced = false;
  BlankSurvey blanks;
  std::set<DecimalMark> marks;
  std::set<SetNumber> keysAsValues;

  [[nodiscard]] bool beats(const Trial& other) const {
    const auto rank = [](const Trial& trial) {
      const bool singleQuotes = trial.detected.layout.punctuation.quote == '\'';
      // Where nothing can be read, the delimiter that splits most gives the most telling messages.
      return std::tuple(trial.namedColumns, trial.detected.readable, singleQuotes,
                        trial.detected.readable == 0 ? std::pair(trial.wellFormed, trial.fields) : std::pair(0UL, 0UL));
    };
    return rank(*this) > rank(other);
  }
};

class LayoutDetector {
 public:
  LayoutDetector(std::string_view sample, TextLayout known, const SetImport& import, const SetColumns& all)
      : sample_(sample),
        base_(std::move(known)),
        import_(import),
        options_(import.options),
        all_(all),
        columnsAreKnown_(!base_.columns.empty()) {
    base_.usuallyCrLf = base_.punctuation.lineEnd == '\n' && usuallyEndsInCrLf(sample);
    if (!columnsAreKnown_) base_.columns = all.subItems();
    base_.decimalMark = options_.decimalMark;
    const std::string_view first = firstLine(sample, base_.punctuation.lineEnd);
    const std::string_view declared = first.substr(first.starts_with('"') ? 1 : 0);
    if (declared.size() > 5 && sameIgnoringCase(declared.substr(0, 4), "sep=")) {
      base_.preambleBytes = first.size();
      delimiters_ = declared.substr(4, 1);
    }
    if (const std::optional<char> stated = statedDelimiter(options_)) delimiters_ = {*stated};
  }

  [[nodiscard]] DetectedLayout detect() const {
    if (base_.format == ImportFormat::Fixed) return detectFixed();
    std::optional<Trial> best;
    for (const Punctuation& punctuation : candidates()) {
      Trial trial = tried(punctuation);
      const bool eligible =
          punctuation.quote != '\'' || options_.quote || (trial.detected.quotesAllText && trial.detected.readable > 0);
      if (!best || (eligible && trial.beats(*best))) best = std::move(trial);
    }
    Trial chosen = std::move(best).value_or(Trial{});
    TextLayout& layout = chosen.detected.layout;
    if (!layout.decimalMark && chosen.marks.size() == 1) layout.decimalMark = *chosen.marks.begin();
    if (!layout.decimalMark && layout.punctuation.delimiter == ',') layout.decimalMark = DecimalMark::Point;
    if (options_.heading != HeadingLine::Absent) chosen.detected.headingOfOtherSet = otherSetHeading(chosen);
    for (const SetNumber master : chosen.keysAsValues) chosen.detected.keysAsBytes.erase(master);
    return chosen.detected;
  }

 private:
  [[nodiscard]] DetectedLayout detectFixed() const {
    Trial trial{{base_}};
    TextLayout& layout = trial.detected.layout;
    const std::string_view first = firstLine(sample_, layout.punctuation.lineEnd);
    if (options_.heading != HeadingLine::Absent && all_.headsColumns(withoutLineEnd(first))) {
      layout.heading = withoutLineEnd(first);
      layout.headingLine = 1;
      const std::string_view second = firstLine(sample_.substr(first.size()), layout.punctuation.lineEnd);
      const bool isUnderlined = second.find_first_not_of("-= \r\n") == std::string_view::npos;
      layout.preambleBytes = first.size() + (isUnderlined ? second.size() : 0);
    } else if (options_.heading == HeadingLine::Present) {
      layout.preambleBytes = first.size();
    }
    return trial.detected;
  }

  // The delimiter is tried afresh, since with another set's columns no line may have been readable.
  [[nodiscard]] std::optional<SetNumber> otherSetHeading(const Trial& chosen) const {
    const TextLayout& layout = chosen.detected.layout;
    if (layout.format == ImportFormat::Exp || chosen.namedColumns >= all_.subItems().size()) return std::nullopt;
    std::string_view rest = layout.heading.empty() ? sample_.substr(base_.preambleBytes) : layout.heading;
    RecordSplitter splitter;
    // Titles may precede a heading, so several lines are tried where no heading has been found.
    const std::size_t lines = layout.heading.empty() && all_.items().size() > 1 ? kMostTitleLines : 1;
    for (std::size_t i = 0; i < lines && !rest.empty(); ++i) {
      const std::string_view line = firstLine(rest, layout.punctuation.lineEnd);
      rest.remove_prefix(line.size());
      for (const char delimiter : delimiters_) {
        if (delimiter != layout.punctuation.delimiter && line.find(delimiter) == std::string_view::npos) continue;
        splitter.split(line, {delimiter, '"', InnerQuotes::Doubled, layout.punctuation.lineEnd});
        if (i > 0 && splitter.fields().size() == 1) continue;
        if (const std::optional<SetNumber> other = all_.otherSetNamedBy(splitter.fields())) return other;
      }
      splitter.split(line, layout.punctuation);
      if (splitter.fields().size() >= all_.items().size()) break;
    }
    return std::nullopt;
  }

  // The most usual first, since it wins a tie.
  [[nodiscard]] std::vector<Punctuation> candidates() const {
    const auto holds = [&](char c) { return sample_.find(c) != std::string_view::npos; };
    std::string quotes = holds('\'') ? "\"'" : "\"";
    if (options_.quote) quotes = {std::array{'"', '\'', '\0'}.at(raw(*options_.quote))};
    if (base_.format == ImportFormat::Exp) quotes = "\"";
    std::vector<Punctuation> list;
    for (const char delimiter : delimiters_) {
      if (!list.empty() && !holds(delimiter)) continue;
      for (const char quote : quotes) {
        for (const InnerQuotes inner : stylesFor(delimiter, quote))
          list.push_back({delimiter, quote, inner, base_.punctuation.lineEnd});
      }
    }
    return list;
  }

  [[nodiscard]] std::vector<InnerQuotes> stylesFor(char delimiter, char quote) const {
    if (base_.format == ImportFormat::Exp) return {InnerQuotes::Eloquence};
    if (options_.backslashEscapes) return {InnerQuotes::Backslashed};
    const auto isEscaped = [&](char c) { return sample_.find(std::string{'\\', c}) != std::string_view::npos; };
    if (isEscaped(delimiter) || isEscaped(quote)) return {InnerQuotes::Doubled, InnerQuotes::Backslashed};
    return {InnerQuotes::Doubled};
  }

  [[nodiscard]] Trial tried(const Punctuation& punctuation) const {
    Trial trial{{base_}};
    TextLayout& layout = trial.detected.layout;
    layout.punctuation = punctuation;
    layout.punctuation.blankAfterDelimiter = options_.delimiter.size() == 2 && options_.delimiter[1] == ' ';
    if (options_.heading != HeadingLine::Absent && !columnsAreKnown_) findHeading(trial);
    Trial folded = trial;
    readSpacedOrNot(trial);
    if (trial.namedColumns > 0 || trial.wellFormed > 0 || columnsAreKnown_ ||
        all_.items().size() == all_.subItems().size())
      return trial;
    folded.detected.layout.columns = all_.items();
    readSpacedOrNot(folded);
    return folded.detected.readable > 0 ? folded : trial;
  }

  void readSpacedOrNot(Trial& trial) const {
    Trial spaced = trial;
    readSample(trial);
    TextLayout& layout = spaced.detected.layout;
    if (layout.punctuation.blankAfterDelimiter || layout.punctuation.delimiter == ' ') return;
    const bool isShown = trial.headingIsSpaced && trial.blanks.mostHaveOne();
    if (!isShown && (!trial.blanks.isSpaced() || !options_.delimiter.empty())) return;
    trial.detected.blanksAreInDoubt = spaced.detected.blanksAreInDoubt = !isShown;
    if (!isShown && !layout.heading.empty()) return;
    layout.punctuation.blankAfterDelimiter = true;
    readSample(spaced);
    trial = std::move(spaced);
  }

  // A heading is the first line that is mostly names, and only lines of few fields may precede it.
  void findHeading(Trial& trial) const {
    TextLayout& layout = trial.detected.layout;
    std::vector<std::string> titles;
    RecordSplitter splitter;
    std::size_t at = layout.preambleBytes;
    while (at < sample_.size() && titles.size() < kMostTitleLines) {
      const std::size_t start = at;
      at += splitter.split(sample_.substr(at), layout.punctuation);
      const std::string_view line = withoutLineEnd(sample_.substr(start, at - start));
      EntryColumns columns = all_.named(splitter.fields());
      const std::size_t filled = columns.size() - countUses(columns, EntryColumn::Use::Unnamed);
      if (filled == 0) continue;
      const std::size_t unknown = countUses(columns, EntryColumn::Use::Unknown);
      const std::size_t stored = countUses(columns, EntryColumn::Use::Stored);
      const bool isWideEnough = filled > 1 || all_.items().size() == 1 || options_.heading;
      const bool named =
          stored > 0 && 2 * unknown <= filled && isWideEnough && splitter.problem().empty() && !hasNumber(columns);
      // --heading yes speaks of CSV, and an Eloquence export beside it must not lose its first entry.
      if (named || (options_.heading && layout.format != ImportFormat::Exp && filled >= layout.columns.size())) {
        const auto isSpaced = [](const TextField& field) { return field.leadingBlanks == 1; };
        trial.headingIsSpaced = filled > 1 && std::ranges::all_of(splitter.fields().subspan(1, filled - 1), isSpaced);
        if (named) layout.columns = std::move(columns);
        trial.namedColumns = named ? stored : 0;
        layout.titles = std::move(titles);
        layout.heading = line;
        layout.headingLine =
            layout.source.firstLine + std::count(sample_.begin(), &sample_[start], layout.punctuation.lineEnd);
        layout.preambleBytes = at;
        return;
      }
      if (layout.format == ImportFormat::Exp && line.starts_with('#')) continue;
      const std::size_t width = layout.columns.size();
      // Stops at a line that looks like an entry. With one column only the first line can be a heading, since a later
      // value may well equal the item's name.
      if (width == 1 ? !titles.empty() : filled >= std::min(width, std::max<std::size_t>(3, width / 2))) return;
      titles.emplace_back(line);
    }
  }

  void readSample(Trial& trial) const {
    DetectedLayout& detected = trial.detected;
    LineParser parser(import_, all_, detected.layout);
    std::string_view rest = sample_.substr(detected.layout.preambleBytes);
    for (; !rest.empty() && detected.readable + detected.unreadable < kRecordsTried;
         rest.remove_prefix(parser.text().size())) {
      const LineParser::Outcome outcome = parser.parse(rest);
      if (outcome == LineParser::Outcome::Skipped) continue;
      ++(outcome == LineParser::Outcome::Entry ? detected.readable : detected.unreadable);
      trial.fields += parser.fields().size();
      if (!parser.encoder().takes(parser.fields())) continue;
      ++trial.wellFormed;
      trial.blanks.add(parser.fields(), detected.layout.columns);
      survey(parser.fields(), trial);
    }
    trial.detected.quotesAllText &=
        std::any_of(detected.layout.columns.begin(), detected.layout.columns.end(),
                    [](const EntryColumn& c) { return c.form.encoding.storage == Storage::Text; });
    trial.detected.quotesAllText &= detected.readable > detected.unreadable;
  }

  static void surveyKey(std::string_view text, bool isNumber, const EntryColumn& column, Trial& trial) {
    const Encoding& encoding = column.form.encoding;
    const SetNumber master = column.master.value_or(SetNumber{});
    const bool isHex = !isAlwaysExact(encoding) && text.size() == 2 * encoding.bytes() &&
                       text.find_first_not_of("0123456789ABCDEFabcdef") == std::string_view::npos;
    const bool isZoned = encoding.storage == Storage::Zoned && text.size() == encoding.bytes();
    const bool isOverpunched =
        isZoned && !isNumber && !ColumnCodec({{}, 0, encoding}).read(asBytes(text)).cell.isNull();
    if (isOverpunched || (isHex && !isNumber)) trial.detected.keysAsBytes.insert(master);
    if ((isNumber || encoding.storage == Storage::Text) && !isHex && !isZoned) trial.keysAsValues.insert(master);
  }

  static void survey(std::span<const TextField> fields, Trial& trial) {
    const EntryColumns& columns = trial.detected.layout.columns;
    for (std::size_t i = 0; i < std::min(fields.size(), columns.size()); ++i) {
      const Storage storage = columns[i].form.encoding.storage;
      if (storage == Storage::Text) trial.detected.quotesAllText &= fields[i].quoted;

      const std::optional<WrittenNumber> number = storage == Storage::Text || storage == Storage::Binary
                                                      ? std::nullopt
                                                      : readNumber(trimmed(fields[i].text), std::nullopt);
      if (columns[i].master) surveyKey(fields[i].text, number.has_value(), columns[i], trial);
      if (number && number->mark && !number->doubtful) trial.marks.insert(*number->mark);
    }
  }

  std::string_view sample_;
  TextLayout base_;
  const SetImport& import_;
  const ImportOptions& options_;
  const SetColumns& all_;
  bool columnsAreKnown_;
  std::string delimiters_ = ",;\t|?~^:";
};

}  // namespace

DetectedLayout detectLayout(std::string_view sample, const TextLayout& known, const SetImport& import,
                            const SetColumns& all) {
  std::optional<DetectedLayout> best;
  for (const char lineEnd : lineEndsOf(sample)) {
    TextLayout tried = known;
    tried.punctuation.lineEnd = lineEnd;
    DetectedLayout detected = LayoutDetector(sample, std::move(tried), import, all).detect();
    if (!best || detected.shareRead() > best->shareRead()) best = std::move(detected);
  }
  return std::move(best).value_or(DetectedLayout{});
}

}  // namespace tf::imports
