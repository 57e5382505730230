// Runs of NULs in a text export, which a failed transfer or a damaged disk leaves where entries were.
#pragma once

#include "image/import/entry_encoder.h"

namespace tf::imports {

// Takes each line of an export, and then says whether entries may be missing. It borrows the layout.
class NulRuns {
 public:
  NulRuns(const TextLayout& layout, std::size_t entryBytes);

  // `text` is a record or the preamble, with its line end.
  void add(std::string_view text, std::uint64_t line, bool isEntry);
  // What may hide entries, to follow the file's name in a message.
  [[nodiscard]] std::optional<std::string> doubt(const InputFile& file) const;

 private:
  [[nodiscard]] std::optional<std::string> doubtOfRecords(const InputFile& file) const;
  [[nodiscard]] std::optional<std::string> doubtOfTail(const InputFile& file) const;

  const TextLayout& layout_;
  std::size_t entryBytes_;
  // The fewest bytes that can hold an entry.
  std::size_t leastEntry_;
  // Of the entries seen, with its line end.
  std::optional<std::size_t> shortestLine_;
  std::optional<std::string> firstDoubt_;
};

}  // namespace tf::imports
