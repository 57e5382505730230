#include "rootfile/model/sort_order.h"

#include <algorithm>

namespace tf {
namespace {

constexpr std::uint8_t kTopBit = 0x80;

Storage orderedStorage(const Item& item) {
  const Storage storage = item.encoding().storage;
  const bool isSigned = storage != Storage::Unsigned && storage != Storage::Text;
  return isSigned && item.subItemNibbles() % 2 == 0 ? storage : Storage::Binary;
}

// Takes a magnitude whose top bit is free.
void orderBySign(MutableBytes magnitude, bool isNegative) {
  magnitude[0] |= kTopBit;
  if (!isNegative) return;
  for (std::uint8_t& byte : magnitude) byte = static_cast<std::uint8_t>(~byte);
}

void orderPacked(MutableBytes number) {
  const int sign = number.back() & 0x0F;
  int carried = 0;
  for (std::uint8_t& byte : number) {
    const int low = byte & 0x0F;
    byte = static_cast<std::uint8_t>(carried << 4 | byte >> 4);
    carried = low;
  }
  orderBySign(number, sign == 0x0D);
}

void orderZoned(MutableBytes number) {
  const auto last = static_cast<char>(number.back());
  const std::size_t plus = std::string_view("{ABCDEFGHI").find(last);
  const std::size_t minus = std::string_view("}JKLMNOPQR").find(last);
  if (const std::size_t digit = std::min(plus, minus); digit != std::string_view::npos)
    number.back() = static_cast<std::uint8_t>(digit);
  for (std::uint8_t& byte : number) byte &= 0x0F;
  orderBySign(number, minus != std::string_view::npos);
}

void orderByValue(MutableBytes number, Storage storage) {
  switch (storage) {
    case Storage::Signed: number[0] ^= kTopBit; break;
    case Storage::Packed: orderPacked(number); break;
    case Storage::Zoned: orderZoned(number); break;
    default: orderBySign(number, (number[0] & kTopBit) != 0);
  }
}

// Its bytes compare as the numbers do.
ByteBuffer keyByValue(const Item& item, Bytes value) {
  const Storage storage = orderedStorage(item);
  const std::size_t subItemBytes = item.subItemNibbles() / 2;
  ByteBuffer key = copyOf(value);
  for (std::size_t at = 0; storage != Storage::Binary && at < key.size(); at += subItemBytes)
    orderByValue(MutableBytes(key).subspan(at, subItemBytes), storage);
  return key;
}

}  // namespace

bool surelyPrecedes(const Item& item, Bytes value, Bytes other) {
  return asText(value) < asText(other) && asText(keyByValue(item, value)) < asText(keyByValue(item, other));
}

}  // namespace tf
