#include "image/audit/survey/text_survey.h"

#include <algorithm>

namespace tf {
namespace {

constexpr std::uint8_t kHighValue = 0xFF;

// ASCII's and Roman-8's control characters, and the one byte that Roman-8 leaves out.
constexpr bool isUnprintableByte(std::uint8_t byte) { return (byte & 0x7F) < ' ' || (byte & 0x7F) == 0x7F; }

// Notes and screen text hold these on purpose.
constexpr bool isLayoutByte(std::uint8_t byte) { return (byte >= '\t' && byte <= '\r') || byte == '\x1B'; }

Bytes withoutPadding(Bytes stored) {
  std::size_t size = stored.size();
  while (size > 0 && (stored[size - 1] == ' ' || stored[size - 1] == 0)) --size;
  return stored.first(size);
}

// One byte in four of random data is unprintable.
bool isLargelyUnprintable(Bytes text) {
  const auto odd =
      std::ranges::count_if(text, [](auto byte) { return isUnprintableByte(byte) && !isLayoutByte(byte); });
  return 8 * static_cast<std::size_t>(odd) >= text.size();
}

// A binary number wider than one halfword is seldom large enough to use its top byte.
bool startsLikeInteger(Bytes stored) {
  if (stored.size() == 2) return stored[0] < ' ' || stored[0] == kHighValue;
  return (stored.size() == 4 || stored.size() == 8) && (stored[0] < 8 || stored[0] == kHighValue);
}

}  // namespace

TextSurvey::TextSurvey(const Encoding& encoding)
    : packed_(makeCodec({Storage::Packed, encoding.nibbles})),
      zoned_(makeCodec({Storage::Zoned, encoding.nibbles})),
      scratch_(scratchBytesFor(encoding)) {}

void TextSurvey::add(RecordNumber record, unsigned subItem, Bytes stored) {
  if (allBytesAre(stored, ' ') || allBytesAre(stored, 0)) return;
  const Bytes text = withoutPadding(stored);
  const bool isUnprintable = std::ranges::any_of(text, isUnprintableByte);
  if (isUnprintable) unprintable_.add(record, subItem, stored);
  if (allBytesAre(stored, kHighValue)) return;
  ++examined_;
  const auto match = [&](BinaryKind kind) { matches_.at(raw(kind)).add(record, subItem, stored); };
  if (isUnprintable && isLargelyUnprintable(text)) match(BinaryKind::Unknown);
  if (startsLikeInteger(stored)) match(BinaryKind::Integer);
  if (!packed_->decode(stored, scratch_).cell.isNull()) match(BinaryKind::Packed);
  if (stored.back() != ' ' && !zoned_->decode(stored, scratch_).cell.isNull()) {
    match(BinaryKind::Zoned);
    if (stored.size() > 1 && (stored.back() == '{' || stored.back() == '}')) ++signedZeros_;
  }
}

std::optional<BinaryKind> TextSurvey::likelyKind() const {
  const auto reaches = [&](BinaryKind kind, std::uint64_t percent) {
    // One value alone may look like a number by accident.
    return matches(kind).count > 1 && 100 * matches(kind).count >= percent * examined_;
  };
  // "123L" is valid packed decimal, so some values must not be text.
  if (reaches(BinaryKind::Packed, 90) && reaches(BinaryKind::Unknown, 25)) return BinaryKind::Packed;
  if (reaches(BinaryKind::Zoned, 90) && signedZeros_ > 0) return BinaryKind::Zoned;
  if (!reaches(BinaryKind::Unknown, 40)) return std::nullopt;
  return reaches(BinaryKind::Integer, 90) ? BinaryKind::Integer : BinaryKind::Unknown;
}

std::optional<BinaryGuess> TextSurvey::guess() const {
  const std::optional<BinaryKind> kind = likelyKind();
  if (!kind) return std::nullopt;
  return BinaryGuess{*kind, examined_, matches(*kind)};
}

}  // namespace tf
