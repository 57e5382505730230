// Big-endian binary integers of one to eight bytes.
#include <charconv>

#include "core/values/codecs.h"
#include "core/values/whole_number.h"

namespace tf {
namespace {

class IntegerCodec final : public Codec {
 public:
  explicit IntegerCodec(const Encoding& encoding)
      : signed_(encoding.storage == Storage::Signed), spareBits_(64 - 8 * encoding.bytes()) {}

  [[nodiscard]] Reading decode(Bytes stored, Scratch scratch) const override {
    const std::uint64_t bits = loadBigEndian(stored);
    if (signed_ || spareBits_ > 0) return {Cell::ofInteger(widened(bits)), StyleSet::all()};
    const char* end = std::to_chars(scratch.data(), scratch.data() + scratch.size(), bits).ptr;
    return {Cell::ofText({scratch.data(), end}), StyleSet::all()};
  }

  [[nodiscard]] Fit encode(const Cell& cell, Style /*style*/, MutableBytes stored) const override {
    if (cell.kind() != Cell::Kind::Integer) return encodeDigits(WholeNumber(cell), stored);
    const auto bits = static_cast<std::uint64_t>(cell.integer());
    storeBigEndian(stored, bits);
    return widened(bits) == cell.integer() && (signed_ || cell.integer() >= 0) ? Fit::Exact : Fit::Impossible;
  }

  [[nodiscard]] Departure explain(Bytes /*stored*/, Style /*usual*/) const override { return Departure::Padding; }

 private:
  [[nodiscard]] std::int64_t widened(std::uint64_t bits) const {
    const std::uint64_t high = bits << spareBits_;
    return signed_ ? static_cast<std::int64_t>(high) >> spareBits_ : static_cast<std::int64_t>(high >> spareBits_);
  }

  [[nodiscard]] Fit encodeDigits(const WholeNumber& number, MutableBytes stored) const {
    const std::string_view digits = number.digits();
    std::uint64_t magnitude = 0;
    if (!digits.empty() && std::from_chars(digits.begin(), digits.end(), magnitude).ec != std::errc()) {
      return Fit::Impossible;
    }
    const std::uint64_t mostPositive = UINT64_MAX >> (spareBits_ + (signed_ ? 1 : 0));
    const std::uint64_t mostNegative = signed_ ? mostPositive + 1 : 0;
    if (magnitude > (number.isNegative() ? mostNegative : mostPositive)) return Fit::Impossible;
    storeBigEndian(stored, number.isNegative() ? 0 - magnitude : magnitude);
    return number.fitIn(digits.size());
  }

  bool signed_;
  std::size_t spareBits_;
};

}  // namespace

std::unique_ptr<Codec> makeIntegerCodec(const Encoding& encoding) { return std::make_unique<IntegerCodec>(encoding); }

}  // namespace tf
