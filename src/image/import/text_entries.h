// Export files of text: CSV, Eloquence's, and lines of fixed columns.
#pragma once

#include "image/import/text_layout.h"

namespace tf::imports {

class TextEntries final : public EntryReader {
 public:
  // Detects the layout within that format. Nothing is refused or reported until adopt().
  TextEntries(ExportFile file, ImportFormat format, const SetImport& import);

  [[nodiscard]] const DetectedLayout& detected() const { return detected_; }
  // The start of the file, as lines.
  [[nodiscard]] std::string sample() const;
  // Settles on this reading. Throws an input error if it would lose or misplace values.
  void adopt(Findings& findings) const;

  [[nodiscard]] bool isBinary() const override { return false; }
  [[nodiscard]] std::string form() const override;
  [[nodiscard]] bool hasHeading() const override { return !layout_.heading.empty(); }
  void read(const RecordVisitor& visit, Findings& findings) const override;

  // Shows the first text that depends on a guessed encoding. False if this line has none.
  bool warnOfEncoding(std::string_view text, std::uint64_t line, Findings& findings) const;
  // `where` follows the file's name.
  void warnOfNuls(std::string_view where, Findings& findings) const;

 private:
  void tryRecords(const TextLayout& known);
  void requireOwnHeading() const;
  [[nodiscard]] std::string placeOf(std::uint64_t line) const;
  void warnOfTotal(const TextField& first, std::uint64_t line, Findings& findings) const;
  void warnOfEmptyRows(std::uint64_t count, Findings& findings) const;

  ExportFile export_;
  InputFile file_;
  std::string name_;
  SetImport import_;
  SetColumns all_;
  DetectedLayout detected_;
  const TextLayout& layout_ = detected_.layout;
};

}  // namespace tf::imports
