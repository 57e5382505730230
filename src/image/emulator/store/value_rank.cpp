#include "image/emulator/store/value_rank.h"

#include <algorithm>

namespace tf {
namespace {

std::string rankOfMagnitude(bool negative, ByteBuffer magnitude) {
  if (!negative || allBytesAre(magnitude, 0)) return "1" + std::string(asText(magnitude));
  for (std::uint8_t& byte : magnitude) byte = static_cast<std::uint8_t>(~byte);
  return "0" + std::string(asText(magnitude));
}

std::string rankOfZoned(ByteBuffer digits) {
  constexpr std::string_view kNegativeDigits = "}JKLMNOPQR";
  const std::size_t negativeDigit = kNegativeDigits.find(static_cast<char>(digits.back()));
  const bool negative = negativeDigit != std::string_view::npos;
  if (negative || digits.back() == '{') digits.back() = negative ? static_cast<std::uint8_t>(negativeDigit) : 0;
  for (std::uint8_t& digit : digits) digit &= 0x0F;
  return rankOfMagnitude(negative, std::move(digits));
}

}  // namespace

std::string rankOfValue(ItemType type, Bytes stored) {
  if (stored.empty()) return {};
  ByteBuffer bytes = copyOf(stored);
  switch (type) {
    case ItemType::I:
    case ItemType::J: bytes.front() ^= 0x80; break;
    case ItemType::E:
    case ItemType::R: bytes.front() &= 0x7F; return rankOfMagnitude(stored.front() >= 0x80, std::move(bytes));
    case ItemType::P: bytes.back() &= 0xF0; return rankOfMagnitude((stored.back() & 0x0F) == 0x0D, std::move(bytes));
    case ItemType::Z: return rankOfZoned(std::move(bytes));
    default: break;
  }
  return std::string(asText(bytes));
}

KeysInRange::KeysInRange(ItemType type, const KeyRange& range)
    : type_(type),
      range_(range),
      lowRank_(range.low ? rankOfValue(type, range.low->key) : ""),
      highRank_(range.high ? rankOfValue(type, range.high->key) : "") {}

bool KeysInRange::isWithin(const std::string& rank, Bytes key) const {
  if (range_.prefix) return asText(key).starts_with(asText(*range_.prefix));
  if (range_.low && (range_.low->inclusive ? rank < lowRank_ : rank <= lowRank_)) return false;
  return !range_.high || (range_.high->inclusive ? rank <= highRank_ : rank < highRank_);
}

void KeysInRange::offer(Bytes key) {
  std::string rank = rankOfValue(type_, key);
  if (isWithin(rank, key)) ranked_.emplace_back(std::move(rank), asText(key));
}

std::vector<ByteBuffer> KeysInRange::sorted() {
  std::sort(ranked_.begin(), ranked_.end());
  std::vector<ByteBuffer> keys;
  for (const auto& [rank, key] : ranked_) keys.push_back(copyOf(asBytes(key)));
  return keys;
}

}  // namespace tf
