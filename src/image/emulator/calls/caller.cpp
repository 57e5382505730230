#include "image/emulator/calls/caller.h"

#include <algorithm>

#include "core/base/text.h"

namespace tf {
namespace {

template <class Number, class Named>
std::optional<Number> numberCalled(const std::vector<Named>& all, std::string_view name) {
  for (std::size_t i = 0; i < all.size(); ++i) {
    if (all[i].name.size() != name.size()) continue;
    if (all[i].name == name || sameIgnoringCase(all[i].name, name)) return numberAt<Number>(i);
  }
  return std::nullopt;
}

// In little-endian order, a C string of one letter is also a small number. The number wins.
template <class Number, class Named>
std::optional<Number> numberNamedBy(const std::vector<Named>& all, InParameter parameter, ByteOrder order) {
  if (parameter == nullptr) return std::nullopt;
  const std::int16_t number = loadHalfword(parameter, order);
  if (number >= 1 && static_cast<std::size_t>(number) <= all.size()) return static_cast<Number>(number);
  return numberCalled<Number>(all, nameAt(parameter));
}

}  // namespace

ByteOrder orderOfMode(InParameter mode) {
  return swapsBytes(ByteOrder::Native) && mode[0] != 0 && mode[1] == 0 ? ByteOrder::Native : ByteOrder::BigEndian;
}

std::size_t swappedWidth(const Item& item, ByteOrder order) {
  const std::size_t width = item.subItemNibbles() / 2;
  const bool hostHasSuchNumbers = !isHashed(item.type) && (width == 2 || width == 4 || width == 8);
  return swapsBytes(order) && hostHasSuchNumbers ? width : 0;
}

void swapRuns(MutableBytes bytes, std::size_t width) {
  if (width == 0) return;
  for (std::size_t at = 0; at + width <= bytes.size(); at += width) {
    std::reverse(bytes.data() + at, bytes.data() + at + width);
  }
}

ByteBuffer storedValue(const Item& item, InParameter value, ByteOrder order) {
  ByteBuffer stored(value, value + item.bytes());
  swapRuns(stored, swappedWidth(item, order));
  return stored;
}

std::string_view nameAt(InParameter parameter, std::size_t limit) {
  std::size_t length = 0;
  while (length < limit && !endsName(parameter[length])) ++length;
  return asText({parameter, length});
}

std::optional<SetNumber> setNamedBy(const Model& model, InParameter parameter, ByteOrder order) {
  return numberNamedBy<SetNumber>(model.sets, parameter, order);
}

std::optional<ItemNumber> itemNamedBy(const Model& model, InParameter parameter, ByteOrder order) {
  return numberNamedBy<ItemNumber>(model.items, parameter, order);
}

std::optional<ItemNumber> itemCalled(const Model& model, std::string_view name) {
  return numberCalled<ItemNumber>(model.items, name);
}

std::optional<FieldNumber> fieldOf(const Set& set, ItemNumber item) {
  const auto found = std::find(set.fields.begin(), set.fields.end(), item);
  if (found == set.fields.end()) return std::nullopt;
  return numberAt<FieldNumber>(found - set.fields.begin());
}

}  // namespace tf
