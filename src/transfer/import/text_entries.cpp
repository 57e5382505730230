// CSV and Eloquence export files.
#include <algorithm>

#include "base/text.h"
#include "transfer/import/line_parser.h"
#include "transfer/import/text_layout.h"
#include "transfer/import/text_stream.h"

namespace tf::imports {
namespace {

constexpr FindingKind kEncodingGuessed{"export-encoding", Severity::Warning};
constexpr FindingKind kTitleSkipped{"export-title", Severity::Note};
constexpr FindingKind kEmptyFile{"export-empty", Severity::Note};
constexpr FindingKind kEmptyRows{"export-empty-rows", Severity::Warning};

void refusePackedFile(const InputFile& file) {
  const std::string head(asText(file.head(4)));
  if (head == "PK\x03\x04" || head == "\xD0\xCF\x11\xE0" || head.starts_with("\x1F\x8B"))
    throw inputError("{} is a workbook or a compressed file; unpack it, or save it as CSV", file.path().string());
}

class TextEntries final : public EntryReader {
 public:
  TextEntries(const FilePath& path, const SetImport& import)
      : file_(path), name_(printable(path.filename().string())), import_(import), all_(import) {}

  // False if the file is not delimited text, which only a file without a stated format may be.
  bool detect(std::optional<ImportFormat> format) {
    if (format) refusePackedFile(file_);
    TextLayout known{format.value_or(ImportFormat::Csv), detectEncoding(file_, import_.options)};
    // Small binary numbers look like UTF-16 without a mark.
    const std::string head(asText(file_.head(2)));
    if (!format && head != "\xFF\xFE" && head != "\xFE\xFF") known.encoding.wide.clear();
    TextStream stream(file_, known.encoding);
    std::string_view sample = stream.window();
    if (!stream.isLast()) sample = sample.substr(0, sample.find_last_of("\r\n") + 1);
    DetectedLayout detected = detectLayout(sample, known, import_, all_);
    layout_ = std::move(detected.layout);
    keysAsBytes_ = std::move(detected.keysAsBytes);
    const bool hasLines = sample.find_first_of("\r\n") != std::string_view::npos || layout_.columns.size() > 1;
    const bool holdsNul = sample.find('\0') != std::string_view::npos;
    if (format && holdsNul && detected.readable == 0 && layout_.heading.empty())
      throw inputError("{} is not text; if it holds binary entries, end its name in .raw", file_.path().string());
    return format || !layout_.heading.empty() ||
           (hasLines && detected.readable > detected.unreadable && !(holdsNul && layout_.columns.size() == 1));
  }

  void adopt(Findings& findings) const {
    if (layout_.format == ImportFormat::Csv) import_.keysAsBytes->insert(keysAsBytes_.begin(), keysAsBytes_.end());
    const std::string& set = import_.set().name;
    if (!layout_.heading.empty())
      all_.check(layout_.columns, fmt::format("{} line {}", file_.path().string(), layout_.headingLine), findings);
    if (file_.size() == 0) findings.add({kEmptyFile, {set}, fmt::format("{} is empty; did its export fail?", name_)});
    for (const std::string& title : layout_.titles) {
      findings.add({kTitleSkipped,
                    {set},
                    fmt::format("{} has {} above its heading, which is taken as a title", name_,
                                layout_.encoding.shown(title))});
    }
  }

  [[nodiscard]] bool isBinary() const override { return false; }

  [[nodiscard]] std::string form() const override {
    const Punctuation& marks = layout_.punctuation;
    std::string text = fmt::format("{}, {}", kImportFormatNames.of(layout_.format), layout_.encoding.name);
    if (marks.delimiter != ',')
      text += marks.delimiter == '\t' ? ", tabs" : fmt::format(", delimiter {}", marks.delimiter);
    if (marks.quote == '\'') text += ", single quotes";
    if (marks.inner == InnerQuotes::Backslashed) text += ", escapes";
    return text + (layout_.heading.empty() ? "" : ", heading");
  }

  void read(const RecordVisitor& visit, Findings& findings) const override {
    TextStream stream(file_, layout_.encoding);
    LineParser parser(import_, all_, layout_);
    std::uint64_t line = 1 + linesIn(stream.window().substr(0, layout_.preambleBytes));
    stream.consume(layout_.preambleBytes);
    bool encodingIsOpen = layout_.encoding.guessed;
    std::uint64_t emptyRows = 0;
    for (std::string_view text = stream.window(); !text.empty(); text = stream.window()) {
      const LineParser::Outcome outcome = parser.parse(text.substr(0, TextStream::kWindowBytes));
      if (parser.text().size() == TextStream::kWindowBytes)
        throw inputError("{} line {} is longer than 1 MB; is it a binary file?", file_.path().string(), line);
      const std::string_view original = withoutLineEnd(parser.text());
      if (encodingIsOpen) encodingIsOpen = !warnOfEncoding(original, line, findings);
      if (outcome == LineParser::Outcome::Unreadable) visit({line, original, {}, parser.problem()});
      if (outcome == LineParser::Outcome::Entry) {
        visit({line, original, parser.encoder().entry()});
        emptyRows += parser.hasOnlyDelimiters() ? 1 : 0;
      }
      line += linesIn(parser.text());
      stream.consume(parser.text().size());
    }
    file_.requireUnchanged();
    parser.encoder().reportDoubts(name_, findings);
    if (emptyRows == 0) return;
    findings.add({kEmptyRows,
                  {import_.set().name},
                  fmt::format("{} has {} of nothing but delimiters, each taken as a blank entry", name_,
                              counted(emptyRows, "line")),
                  emptyRows});
  }

 private:
  [[nodiscard]] std::uint64_t linesIn(std::string_view text) const {
    std::uint64_t lines = 0;
    for (std::size_t at = 0; (at = text.find(layout_.punctuation.lineEnd, at)) != std::string_view::npos; ++at) ++lines;
    return lines;
  }

  // Shows the first text that depends on the guess. False if this line has none.
  bool warnOfEncoding(std::string_view text, std::uint64_t line, Findings& findings) const {
    constexpr std::ptrdiff_t kContext = 12;
    const auto* const found = std::find_if(text.begin(), text.end(), [](char c) { return (c & 0x80) != 0; });
    if (found == text.end()) return false;
    const std::string_view around =
        text.substr(std::max<std::ptrdiff_t>(found - text.begin() - kContext, 0), 2 * kContext);
    findings.add({kEncodingGuessed,
                  {import_.set().name},
                  fmt::format("{} is not UTF-8 and is read as {}, so line {} has {}; if that is wrong, give --encoding",
                              name_, layout_.encoding.name, line, layout_.encoding.shown(around))});
    return true;
  }

  InputFile file_;
  std::string name_;
  SetImport import_;
  SetColumns all_;
  TextLayout layout_;
  std::set<SetNumber> keysAsBytes_;
};

}  // namespace

std::unique_ptr<EntryReader> openTextExport(const ExportFile& file, const SetImport& import, Findings& findings) {
  auto reader = std::make_unique<TextEntries>(file.path, import);
  if (!reader->detect(file.format)) return nullptr;
  reader->adopt(findings);
  return reader;
}

}  // namespace tf::imports
