// Takes one record after another off a text export. It borrows the layout.
#pragma once

#include "image/import/entry_encoder.h"

namespace tf::imports {

class LineParser {
 public:
  enum class Outcome : std::uint8_t { Skipped, Entry, Unreadable, OtherHeading };

  LineParser(const SetImport& import, const SetColumns& all, const TextLayout& layout);

  // Reads the record at the start of `text`.
  Outcome parse(std::string_view text);

  // These speak of the last record. Its text has its line end.
  [[nodiscard]] std::string_view text() const { return text_; }
  [[nodiscard]] std::span<const TextField> fields() const { return splitter_.fields(); }
  [[nodiscard]] bool hasOnlyDelimiters() const;
  // It has no line end, and no closing quote behind its last field shows that it is whole.
  [[nodiscard]] bool mayBeCut() const;
  [[nodiscard]] const std::string& problem() const { return problem_; }
  [[nodiscard]] const EntryEncoder& encoder() const { return encoder_; }

 private:
  [[nodiscard]] bool isNoEntry(std::string_view content) const;
  bool split(std::string_view text, const Punctuation& punctuation);
  bool splitAcrossLineFeeds(std::string_view text);
  [[nodiscard]] Outcome judgeHeading() const;
  Outcome encodeFields();
  Outcome concluded(std::optional<std::string> problem);

  const SetColumns& all_;
  const TextLayout& layout_;
  bool mayHaveHeadings_;
  RecordSplitter splitter_;
  EntryEncoder encoder_;
  // No export of the set has a line of nothing but delimiters, because some column always has a value.
  bool neverEmpty_;
  // Of the last entry.
  std::size_t earlierFields_ = 0;
  std::string_view text_;
  std::string problem_;
};

}  // namespace tf::imports
