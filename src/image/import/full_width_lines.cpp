#include "image/import/full_width_lines.h"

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

}  // namespace

std::unique_ptr<EntryReader> openFullWidthLines(std::unique_ptr<EntryReader> records, std::unique_ptr<TextEntries> text,
                                                const SetImport& import) {
  return std::make_unique<FullWidthLines>(std::move(records), std::move(text), import);
}

}  // namespace tf::imports
