// The caller's side of a call: its byte order, and parameters that hold a name or a number. Parameters have no known
// length and no alignment, so nothing here reads further than the parameter's form demands.
#pragma once

#include <cstdint>
#include <cstring>
#include <optional>
#include <string>

#include "image/emulator/config/config.h"
#include "rootfile/model/model.h"

namespace tf {

using InParameter = const std::uint8_t*;
using OutParameter = std::uint8_t*;

constexpr bool swapsBytes(ByteOrder order) {
  return order == ByteOrder::Native && std::endian::native == std::endian::little;
}

inline std::int16_t loadHalfword(InParameter from, ByteOrder order) {
  return static_cast<std::int16_t>(swapsBytes(order) ? from[1] << 8 | from[0] : from[0] << 8 | from[1]);
}

inline void storeHalfword(OutParameter to, std::int64_t value, ByteOrder order) {
  to[swapsBytes(order) ? 1 : 0] = static_cast<std::uint8_t>(value >> 8);
  to[swapsBytes(order) ? 0 : 1] = static_cast<std::uint8_t>(value);
}

// A pair of halfwords is one 32-bit integer in the caller's order.
inline std::int32_t loadPair(InParameter from, ByteOrder order) {
  std::uint32_t value = 0;
  std::memcpy(&value, from, sizeof value);
  return static_cast<std::int32_t>(order == ByteOrder::Native ? value : bigEndian32(value));
}

inline void storePair(OutParameter to, std::int64_t value, ByteOrder order) {
  const auto pair = static_cast<std::uint32_t>(value);
  const std::uint32_t ordered = order == ByteOrder::Native ? pair : bigEndian32(pair);
  std::memcpy(to, &ordered, sizeof ordered);
}

// The order in which a small mode, which has one zero byte, was written.
ByteOrder orderOfMode(InParameter mode);

// The width of the item's sub-items if their bytes differ between the stored form and this order, and otherwise 0.
std::size_t swappedWidth(const Item& item, ByteOrder order);
// Reverses each run of `width` bytes, unless that is 0. It converts in either direction.
void swapRuns(MutableBytes bytes, std::size_t width);
// A whole item as the caller gave it, in its stored form.
ByteBuffer storedValue(const Item& item, InParameter value, ByteOrder order);

constexpr bool endsName(std::uint8_t byte) { return byte == ';' || byte == ' ' || byte == 0; }

// The text up to a semicolon, a blank, a NUL or the limit.
std::string_view nameAt(InParameter parameter, std::size_t limit = 16);

// A name in any letter case, or a halfword. Nothing if the model has none such, or for a null pointer. These know
// nothing of classes.
std::optional<SetNumber> setNamedBy(const Model& model, InParameter parameter, ByteOrder order);
std::optional<ItemNumber> itemNamedBy(const Model& model, InParameter parameter, ByteOrder order);
std::optional<ItemNumber> itemCalled(const Model& model, std::string_view name);
std::optional<FieldNumber> fieldOf(const Set& set, ItemNumber item);

}  // namespace tf
