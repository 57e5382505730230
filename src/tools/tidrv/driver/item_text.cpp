#include "tools/tidrv/driver/item_text.h"

#include <algorithm>
#include <charconv>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/plan/column_codec.h"
#include "core/values/charset.h"
#include "tools/tidrv/driver/script_text.h"

namespace tf::driver {
namespace {

// Sub-items may begin within a byte, which a column's codec allows for.
ColumnCodec subItemCodec(const Item& item, std::size_t index, const Encoding& encoding, Style style = Style::Plain) {
  return ColumnCodec(StoredForm{.firstNibble = index * item.subItemNibbles(), .encoding = encoding, .style = style});
}

bool hasSignNibble(const Encoding& encoding) {
  return encoding.storage == Storage::Packed || encoding.storage == Storage::Zoned;
}

std::size_t shownDigits(const Encoding& encoding) {
  if (hasSignNibble(encoding)) return encoding.digits();
  return std::min(encoding.bytes() / kHalfword * 5, kMaxIntegerDigits);
}

// It edits the item as hex digits, one for each nibble, since a sub-item may begin in the middle of a byte.
Fit storeHex(const Item& item, std::size_t index, std::string_view hex, ByteBuffer& stored) {
  if (hex.size() != item.subItemNibbles() ||
      hex.find_first_not_of("0123456789ABCDEFabcdef") != std::string_view::npos) {
    return Fit::Impossible;
  }
  stored = fromHex(toHex(stored).replace(index * hex.size(), hex.size(), hex));
  return Fit::Exact;
}

Cell numberCell(const Encoding& encoding, std::string_view text) {
  if (text.empty()) text = "0";
  if (text.starts_with('+')) text.remove_prefix(1);
  if (encoding.storage != Storage::IeeeReal && encoding.storage != Storage::HpReal) {
    const std::optional<std::int64_t> integer = integerIn(text);
    return integer ? Cell::ofInteger(*integer) : Cell::ofText(text);
  }
  double real = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), real);
  return error == std::errc() && end == text.data() + text.size() ? Cell::ofReal(real) : Cell();
}

Fit storeNumber(const Item& item, std::size_t index, std::string_view text, ByteBuffer& stored) {
  const Encoding encoding = item.encoding();
  if (text.starts_with('#')) return storeHex(item, index, text.substr(1), stored);
  const Cell cell = numberCell(encoding, text);
  if (cell.isNull() || encoding.storage == Storage::Binary) return Fit::Impossible;
  const bool isUnsigned =
      hasSignNibble(encoding) && text.size() == encoding.digits() && std::ranges::all_of(text, isDigit);
  return subItemCodec(item, index, encoding, isUnsigned ? Style::Unsigned : Style::Plain).rebuild(cell, stored);
}

Fit storeText(const Item& item, std::size_t index, const std::string& value, ByteBuffer& stored) {
  const std::size_t size = item.subItemNibbles() / 2;
  std::string text = storedText(value);
  if (text.find_first_not_of(' ', size) != std::string::npos) return Fit::Impossible;
  text.resize(size, ' ');
  copyBytes(asBytes(text), MutableBytes(stored).subspan(index * size));
  return Fit::Exact;
}

std::string shownNumber(const Item& item, std::size_t index, Bytes stored) {
  const Encoding encoding = item.encoding();
  if (encoding.storage != Storage::Binary) {
    ColumnCodec codec = subItemCodec(item, index, encoding);
    const auto [cell, styles] = codec.read(codec.slice(stored));
    const bool isSigned = styles.has(Style::Plain);
    if (cell.kind() == Cell::Kind::Real && isSigned) {
      const bool isSingle = encoding.storage == Storage::IeeeReal && encoding.bytes() == sizeof(float);
      return isSingle ? fmt::format("{:+}", static_cast<float>(cell.real())) : fmt::format("{:+}", cell.real());
    }
    if (!cell.isNull() && (isSigned || (hasSignNibble(encoding) && styles.has(Style::Unsigned)))) {
      const std::string number = cell.borrows() ? std::string(cell.text()) : std::to_string(cell.integer());
      const bool negative = number.starts_with('-');
      const std::string_view plus = isSigned ? "+" : "";
      return fmt::format("{}{:0>{}}", negative ? "-" : plus, number.substr(negative ? 1 : 0), shownDigits(encoding));
    }
  }
  return "#" + toHex(stored).substr(index * item.subItemNibbles(), item.subItemNibbles());
}

bool holdsText(const Item& item) { return item.type == ItemType::X || item.type == ItemType::U; }

}  // namespace

ByteBuffer storedItem(const Item& item, std::span<const std::string> values) {
  if (values.size() != item.count) {
    throw inputError("{} ({}) needs {}", item.name, item.typeText(), counted(item.count, "value"));
  }
  ByteBuffer stored(item.bytes());
  for (std::size_t index = 0; index < values.size(); ++index) {
    const std::string& value = values[index];
    const Fit fit =
        holdsText(item) ? storeText(item, index, value, stored) : storeNumber(item, index, trimmed(value), stored);
    if (fit == Fit::Impossible) throw inputError("{} ({}) cannot hold '{}'", item.name, item.typeText(), value);
  }
  return stored;
}

ByteBuffer storedArgument(const Item& item, const std::string& text) {
  return storedItem(item, item.count == 1 ? std::vector{text} : partsOf(text));
}

std::string shownItem(const Item& item, Bytes stored) {
  std::vector<std::string> values;
  const std::size_t size = item.subItemNibbles() / 2;
  for (std::size_t index = 0; index < item.count; ++index) {
    std::string value =
        holdsText(item) ? shownText(stored.subspan(index * size, size)) : shownNumber(item, index, stored);
    value.resize(value.find_last_not_of(' ') + 1);
    values.push_back(item.count > 1 ? replaceAll(value, ",", "\\,") : value);
  }
  return join(values, ",");
}

std::string shownText(Bytes stored) {
  std::string text;
  for (const std::uint8_t byte : stored) {
    const Charset::Character& character = Charset::roman8()[byte];
    const bool isControl = byte < ' ' || (byte >= 0x7F && byte < 0xA0);
    if (isControl || !character.defined) {
      text += fmt::format("\\x{:02X}", byte);
    } else {
      text.append(byte == '\\' ? "\\" : "").append(character.utf8.data(), character.length);
    }
  }
  return text;
}

}  // namespace tf::driver
