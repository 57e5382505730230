// Tells from an export's contents how to read it. Its name and the options only settle what the contents leave open.
#include "image/import/entry_reader.h"

#include <algorithm>

#include "core/base/text.h"
#include "image/import/line_survey.h"
#include "image/import/text_entries.h"

namespace tf::imports {
namespace {

class FullWidthLines final : public EntryReader {
 public:
  FullWidthLines(std::unique_ptr<EntryReader> records, std::unique_ptr<TextEntries> text, const SetImport& import)
      : records_(std::move(records)), text_(std::move(text)), columns_(SetColumns(import).subItems()) {}

  [[nodiscard]] bool isBinary() const override { return false; }
  [[nodiscard]] std::string form() const override { return text_->form(); }
  [[nodiscard]] bool hasHeading() const override { return text_->hasHeading(); }

  void read(const RecordVisitor& visit, Findings& findings) const override {
    const TextLayout& layout = text_->detected().layout;
    bool encodingIsOpen = layout.encoding().guessed;
    std::optional<std::uint64_t> firstZeroed;
    std::uint64_t offset = 0;
    std::string entry;
    const auto convert = [&](const ExportRecord& record) {
      offset += record.original.size();
      const std::string_view line = asText(record.entry);
      if (offset <= layout.preambleBytes || line == layout.heading) return;
      const bool isZeroed = allBytesAre(record.entry, 0);
      if (!firstZeroed && (isZeroed || record.original.ends_with('\0'))) firstZeroed = record.number;
      if (encodingIsOpen) encodingIsOpen = !text_->warnOfEncoding(line, record.number, findings);
      const std::string problem = record.problem.empty() ? store(line, entry) : std::string(record.problem);
      visit({record.number, withoutLineEnd(record.original), asBytes(entry), problem});
    };
    records_->read(convert, findings);
    if (firstZeroed) text_->warnOfNuls(fmt::format("has NULs at line {}", *firstZeroed), findings);
  }

 private:
  // Returns why the line makes no entry, if it makes none. These columns count bytes, so each is converted alone.
  std::string store(std::string_view line, std::string& entry) const {
    const TextEncoding& encoding = text_->detected().layout.encoding();
    entry.clear();
    for (const EntryColumn& column : columns_) {
      const std::string_view value = line.substr(column.form.firstNibble / 2, column.form.encoding.bytes());
      const std::size_t end = entry.size() + value.size();
      if (const auto lacking = encoding.store(value, entry)) return fmt::format("{} has {}", column.name, *lacking);
      entry.resize(end, ' ');
    }
    return {};
  }

  std::unique_ptr<EntryReader> records_;
  std::unique_ptr<TextEntries> text_;
  EntryColumns columns_;
};

// For lines of fixed columns that all have an entry's length in bytes, because they keep their trailing blanks.
// `records` cuts the file, so that a blank entry, a tab or a line end in a value stays what it is. `text` is the same
// file as fixed columns, and gives the encoding and the heading. Both have been adopted.
std::unique_ptr<EntryReader> openFullWidthLines(std::unique_ptr<EntryReader> records, std::unique_ptr<TextEntries> text,
                                                const SetImport& import) {
  return std::make_unique<FullWidthLines>(std::move(records), std::move(text), import);
}

constexpr FindingKind kFormatDoubtful{"export-format", Severity::Warning};

using Reader = std::unique_ptr<EntryReader>;

class FormatJudge {
 public:
  FormatJudge(const ExportFile& file, const SetImport& import, Findings& findings)
      : export_(file),
        file_(file.path),
        import_(import),
        findings_(findings),
        entryBytes_(import.model.entryBytes(import.set())),
        sizeDivides_(file_.size() % entryBytes_ == 0) {}

  Reader open() {
    if (export_.format == ImportFormat::Fixed) return adopted(readAs(ImportFormat::Fixed));
    if (export_.format && export_.format != ImportFormat::Raw) return openNamedText(*export_.format);
    BinaryFraming framing = binaryFramingOf(export_.path, import_);
    const bool isStatedRaw = import_.options.format == ImportFormat::Raw;
    if (file_.size() == 0 || framing == BinaryFraming::Labels) return binary();
    if (isStatedRaw && (sizeDivides_ || framing != BinaryFraming::None)) return binary();
    survey_ = surveyLines(export_.path, import_);
    // Two short lines may together have the length of an entry and its line end.
    if (survey_.linesAreTrimmed && survey_.endsInLineEnd) framing = BinaryFraming::None;
    const bool hasKnownRecords = framing == BinaryFraming::LineEnds || import_.statedRecordBytes();
    if (hasKnownRecords && export_.format) return binary();
    if (Reader reader = isStatedRaw ? nullptr : openIfDelimited(framing)) return reader;
    if (framing == BinaryFraming::LineEnds && survey_.setIsText && !isStatedRaw) return fullWidthLines();
    if (hasKnownRecords) return binary();
    return openLinesOrBinary(framing);
  }

 private:
  [[nodiscard]] std::unique_ptr<TextEntries> readAs(ImportFormat format) const {
    return std::make_unique<TextEntries>(export_, format, import_);
  }
  [[nodiscard]] Reader adopted(std::unique_ptr<TextEntries> reader) const {
    reader->adopt(findings_);
    return reader;
  }
  [[nodiscard]] Reader binary() const { return openBinaryExport(export_.path, import_, findings_); }

  [[nodiscard]] Reader fullWidthLines() const {
    std::unique_ptr<TextEntries> text = readAs(ImportFormat::Fixed);
    text->adopt(findings_);
    // A byte-order mark is no part of the first entry.
    if (survey_.hasMark) return text;
    return openFullWidthLines(binary(), std::move(text), import_);
  }

  [[nodiscard]] Error refusal(std::string_view cause) const {
    return inputError("{} {}", file_.path().string(), cause);
  }
  [[nodiscard]] std::string binaryAdvice() const {
    return fmt::format("--record-bytes {}={} for binary entries", import_.set().name, entryBytes_);
  }
  [[nodiscard]] Error delimitedOrColumns() const {
    return refusal("could be delimited text or fixed columns; give --data-format csv, fixed or raw");
  }

  Reader openNamedText(ImportFormat format) {
    const std::string head(asText(file_.head(4)));
    if (head == "PK\x03\x04" || head == "\xD0\xCF\x11\xE0" || head.starts_with("\x1F\x8B"))
      throw refusal("is a workbook or a compressed file; unpack it, or save it as CSV");
    std::unique_ptr<TextEntries> reader = readAs(format);
    const DetectedLayout& detected = reader->detected();
    if (detected.readable > 0 || detected.hasHeading() || detected.unreadable == 0) return adopted(std::move(reader));
    if (reader->sample().find('\0') != std::string::npos)
      throw refusal("is not text; if it holds binary entries, end its name in .raw");
    if (import_.options.format || (export_.section && export_.section->set)) return adopted(std::move(reader));
    survey_ = surveyLines(export_.path, import_);
    const bool isFixed = survey_.setIsText && survey_.columnsShow && survey_.mostFit();
    return adopted(isFixed ? readAs(ImportFormat::Fixed) : std::move(reader));
  }

  // Null if it is not.
  [[nodiscard]] Reader openIfDelimited(BinaryFraming framing) const {
    std::unique_ptr<TextEntries> reader = readAs(ImportFormat::Csv);
    const DetectedLayout& detected = reader->detected();
    const bool isNamedRaw = export_.format.has_value();
    const bool isOneColumn = detected.layout.columns.size() == 1;
    const bool isOneValue = isOneColumn && !detected.quotesAllText;
    const bool mayBeBinary = sizeDivides_ || framing != BinaryFraming::None;
    if (detected.hasHeading() && !(isOneColumn && isNamedRaw)) return adopted(std::move(reader));
    if (detected.readable <= (isNamedRaw ? 4 : 1) * detected.unreadable) return nullptr;
    if (isNamedRaw && (isOneColumn || !survey_.isText) && detected.layout.source.recordBytes == 0) return nullptr;
    if (isOneValue) return areWholeValues(*reader) ? nullptr : adopted(std::move(reader));
    if (detected.hasOctalEscapes) return adopted(readAs(ImportFormat::Exp));
    if (detected.quotesAllText || (!survey_.setIsText && survey_.isText)) return adopted(std::move(reader));
    if (!survey_.hasLineEnds) return mayBeBinary && prefersBinary(*reader) ? nullptr : adopted(std::move(reader));
    if (!survey_.columnsShow || !survey_.mostFit()) return adopted(std::move(reader));
    if (isNamedRaw || framing == BinaryFraming::LineEnds) return nullptr;
    throw delimitedOrColumns();
  }

  // In a set of one item, nearly any file reads as delimited text. This says whether it is rather binary entries or
  // fixed columns.
  [[nodiscard]] bool areWholeValues(const TextEntries& reader) const {
    const DetectedLayout& detected = reader.detected();
    const std::string sample = reader.sample();
    if (!survey_.hasLineEnds || sample.find('\0') != std::string::npos) return true;
    if (sizeDivides_ && !survey_.endsInLineEnd && (survey_.entriesAlign || detected.unreadable > 0)) return true;
    // With no quotes in the file, a comma in a line is part of its value, unless it ends every line.
    const Punctuation& marks = detected.layout.punctuation;
    bool hasQuotes = false;
    bool allEndInDelimiter = true;
    for (const std::string_view line : split(sample, marks.lineEnd)) {
      hasQuotes |= trimmed(line).starts_with('"');
      allEndInDelimiter &= trimmed(line).empty() || withoutLineEnd(line).ends_with(marks.delimiter);
    }
    return detected.layout.columns[0].form.encoding.storage == Storage::Text && !hasQuotes && !allEndInDelimiter &&
           import_.options.delimiter.empty() && sample.find(marks.delimiter) != std::string::npos;
  }

  [[nodiscard]] bool entriesShowColumns() const {
    std::string head(asText(file_.head(TextStream::kWindowBytes)));
    std::ranges::replace_if(
        head, [](char c) { return c == '\r' || c == '\n'; }, '.');
    return sizeDivides_ && columnsShowIn(linesOfRecords(head, entryBytes_), import_);
  }

  // Whether a file with no line ends and no quotes is binary entries that each happen to hold a delimiter. Throws if
  // nothing tells.
  [[nodiscard]] bool prefersBinary(const TextEntries& reader) const {
    if (export_.format || columnsShowIn(reader.sample(), import_) || entriesShowColumns()) return true;
    const std::size_t length = reader.detected().layout.source.recordBytes;
    if (length == 0 || (length % entryBytes_ != 0 && entryBytes_ % length != 0)) return false;
    if (import_.statedRecordBytes()) return true;
    throw delimitedOrColumns();
  }

  [[nodiscard]] bool linesShowColumns() const {
    return survey_.columnsShow && survey_.mostFit() && survey_.lines > 2 && !survey_.linesAreEntries;
  }

  [[nodiscard]] bool isSurelyBinary(BinaryFraming framing) const {
    if (survey_.hasMark && survey_.isText) return false;
    if (!survey_.hasLineEnds) return true;
    if (!survey_.setIsText) {
      constexpr std::size_t kConvincingLines = 3;
      const bool hasLines = survey_.isText || (survey_.endsInLineEnd && survey_.fitting == survey_.lines);
      return !hasLines || survey_.lines < (sizeDivides_ ? kConvincingLines : 1);
    }
    if (!survey_.isText && !survey_.mostFit()) return true;
    if (!sizeDivides_ && framing == BinaryFraming::None) return !survey_.endsInLineEnd && !survey_.mostFit();
    if (survey_.endsInLineEnd) return survey_.fitting < survey_.lines && survey_.entriesAlign;
    // Text with no last line end is unlikely to be a whole number of entries by chance, so any sign of entries decides.
    if ((export_.format || entriesShowColumns()) && !linesShowColumns()) return true;
    return survey_.entriesAlign || framing != BinaryFraming::None ||
           (survey_.fitting < survey_.lines && !linesShowColumns());
  }

  [[nodiscard]] Reader openLinesOrBinary(BinaryFraming framing) const {
    const std::string& set = import_.set().name;
    const bool isBlankLines = survey_.lines == 0 && survey_.isText && survey_.endsInLineEnd;
    if (!isBlankLines && isSurelyBinary(framing)) return binary();
    if (survey_.lines == 0) return adopted(readAs(ImportFormat::Csv));
    if (!survey_.isText && !survey_.setIsText) {
      throw refusal(
          fmt::format("has lines of uneven length, as binary entries have after a transfer in ASCII mode; "
                      "transfer it again in binary mode, or give {}",
                      binaryAdvice()));
    }
    if (!survey_.setIsText || !survey_.mostFit()) {
      throw refusal(fmt::format(
          "is lines of text, but they are neither the delimited fields of {} nor its columns{}; "
          "--data-format csv shows why each line fails, or give {}",
          set, survey_.setIsText ? fmt::format(" of {} characters", entryBytes_) : ", which are not all text",
          binaryAdvice()));
    }
    const bool isClear = survey_.endsInLineEnd && survey_.fitting == survey_.lines && !survey_.linesAreEntries &&
                         (survey_.columnsShow || !entriesShowColumns());
    if (sizeDivides_ && !isClear && !survey_.hasMark && !linesShowColumns()) {
      throw refusal(
          fmt::format("could be lines of fixed columns, or binary entries that hold line ends; give "
                      "--data-format fixed for lines, or {}",
                      binaryAdvice()));
    }
    if (survey_.delimiter != '\0' && !survey_.columnsShow && import_.set().fields.size() > 1) {
      throw refusal(
          fmt::format("has \"{}\" in most lines, but not the fields of {}; --data-format csv shows why each "
                      "line fails, and --data-format fixed reads the lines as columns",
                      printable({&survey_.delimiter, 1}), set));
    }
    if (!survey_.columnsShow && import_.set().fields.size() > 1) {
      findings_.add({kFormatDoubtful,
                     {set},
                     fmt::format("{} is read as fixed columns, though no blanks show where they begin; check an entry, "
                                 "and confirm it with --data-format fixed",
                                 printable(file_.path().filename().string()))});
    }
    return adopted(readAs(ImportFormat::Fixed));
  }

  const ExportFile& export_;
  InputFile file_;
  const SetImport& import_;
  Findings& findings_;
  std::size_t entryBytes_;
  bool sizeDivides_;
  LineSurvey survey_;
};

}  // namespace

std::optional<std::size_t> SetImport::statedRecordBytes() const {
  for (const auto& [name, bytes] : imports::statedRecordBytes(options)) {
    if (model.findSet(name) == number) return bytes;
  }
  return std::nullopt;
}

std::unique_ptr<EntryReader> openExport(const ExportFile& file, const SetImport& import, Findings& findings) {
  return FormatJudge(file, import, findings).open();
}

}  // namespace tf::imports
