// Rebuilds an entry's text items in one pass, for the text that nearly all rows have: ASCII, and such characters of the
// item's set as take two bytes in UTF-8. It gives the bytes that the text codec would, but sooner.
#pragma once

#include <array>
#include <map>

#include "core/plan/plan.h"
#include "core/values/cell.h"

namespace tf {

class CommonText {
 public:
  static bool suits(const Column& column);

  // It takes those of the columns that suit it.
  CommonText(const std::vector<const Column*>& columns, std::size_t entryBytes);
  CommonText(const CommonText&) = delete;
  CommonText& operator=(const CommonText&) = delete;

  // There is a cell for each column. The entry's other bytes become zeros. After false, it holds nothing of use.
  [[nodiscard]] bool build(Row cells, MutableBytes entry) const;

 private:
  // By code point. 0 where the character set has none.
  using ByteByCode = std::array<std::uint8_t, 0x800>;
  struct Slot {
    std::size_t cell;
    std::size_t offset;
    std::size_t size;
    const ByteByCode* bytes;
  };

  const ByteByCode& bytesOf(const std::string& charset);
  [[nodiscard]] bool transcode(Bytes text, const Slot& slot, MutableBytes entry) const;

  std::map<std::string, ByteByCode> charsets_;
  std::vector<Slot> slots_;
  // An entry whose text is all padding.
  ByteBuffer padded_;
};

}  // namespace tf
