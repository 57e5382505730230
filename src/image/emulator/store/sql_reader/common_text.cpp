#include "image/emulator/store/sql_reader/common_text.h"

#include <algorithm>

#include "core/values/charset.h"
#include "core/values/text_scan.h"
#include "image/emulator/store/sql_reader/near_keys.h"

namespace tf {
namespace {

// 0 unless the bytes are one character of UTF-8.
std::size_t codeOfTwoBytes(std::uint8_t first, std::uint8_t second) {
  return (first & 0xE0) == 0xC0 && (second & 0xC0) == 0x80 ? (first & 0x1FU) << 6 | (second & 0x3FU) : 0;
}

}  // namespace

bool CommonText::suits(const Column& column) {
  const StoredForm& form = column.stored;
  return keepsAscii(column) && !form.condition && form.firstNibble % 2 == 0 && form.encoding.nibbles % 2 == 0;
}

CommonText::CommonText(const std::vector<const Column*>& columns, std::size_t entryBytes) : padded_(entryBytes) {
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (!suits(*columns[i])) continue;
    const StoredForm& form = columns[i]->stored;
    const Slot slot{i, form.firstNibble / 2, form.encoding.bytes(), &bytesOf(form.encoding.conversion.charset)};
    fillBytes(MutableBytes(padded_).subspan(slot.offset, slot.size), form.style == Style::NulPadded ? 0 : ' ');
    slots_.push_back(slot);
  }
}

const CommonText::ByteByCode& CommonText::bytesOf(const std::string& charset) {
  const auto [found, isNew] = charsets_.try_emplace(charset);
  const Charset& characters = Charset::named(charset);
  for (unsigned byte = 0x80; isNew && byte <= 0xFF; ++byte) {
    const Charset::Character& character = characters[static_cast<std::uint8_t>(byte)];
    if (character.defined && character.length == 2)
      found->second.at(codeOfTwoBytes(character.utf8[0], character.utf8[1])) = static_cast<std::uint8_t>(byte);
  }
  return found->second;
}

bool CommonText::build(Row cells, MutableBytes entry) const {
  copyBytes(padded_, entry);
  return std::all_of(slots_.begin(), slots_.end(), [&](const Slot& slot) {
    const Cell& cell = cells[slot.cell];
    if (cell.kind() != Cell::Kind::Text) return false;
    const Bytes text = cell.bytes();
    if (text.size() > slot.size || (!text.empty() && text.back() == ' ')) return false;
    return copyPlainText(text, entry.subspan(slot.offset)) || transcode(text, slot, entry);
  });
}

// The text's UTF-8 has been copied into the item, and is longer than what takes its place.
bool CommonText::transcode(Bytes text, const Slot& slot, MutableBytes entry) const {
  std::uint8_t* const item = &entry[slot.offset];
  std::size_t length = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    std::uint8_t byte = text[at];
    if (byte >= 0x80) byte = ++at < text.size() ? (*slot.bytes)[codeOfTwoBytes(byte, text[at])] : 0;
    if (byte == 0) return false;
    item[length++] = byte;
  }
  std::fill(item + length, item + text.size(), padded_[slot.offset]);
  return true;
}

}  // namespace tf
