// Floating point, as IEEE 754 and as the classic HP 3000 real.
#include <bit>
#include <cmath>
#include <limits>
#include <optional>

#include "core/values/codecs.h"

namespace tf {
namespace {

std::optional<double> numberIn(const Cell& cell) {
  if (cell.kind() == Cell::Kind::Integer) return static_cast<double>(cell.integer());
  if (cell.kind() == Cell::Kind::Real && !std::isnan(cell.real())) return cell.real();
  return std::nullopt;
}

bool isNegativeZero(Bytes stored) { return stored[0] == 0x80 && allBytesAre(stored.subspan(1), 0); }

// SQLite keeps neither NaN nor the sign of zero, so no engine is given them.
class IeeeRealCodec final : public Codec {
 public:
  explicit IeeeRealCodec(const Encoding& encoding) : allowsSpecials_(encoding.allowsSpecialReals) {}

  [[nodiscard]] Reading decode(Bytes stored, Scratch /*scratch*/) const override {
    if (isNegativeZero(stored)) return {Cell::ofReal(0), {}};
    const double value = valueOf(stored);
    const double least =
        stored.size() == sizeof(double) ? std::numeric_limits<double>::min() : std::numeric_limits<float>::min();
    const bool special = std::isinf(value) || (value != 0 && std::abs(value) < least);
    return std::isnan(value) || (special && !allowsSpecials_) ? Reading{}
                                                              : Reading{Cell::ofReal(value), StyleSet::all()};
  }

  [[nodiscard]] Fit encode(const Cell& cell, Style /*style*/, MutableBytes stored) const override {
    const std::optional<double> value = numberIn(cell);
    if (!value) return Fit::Impossible;
    if (stored.size() == sizeof(double)) {
      storeBigEndian(stored, std::bit_cast<std::uint64_t>(*value));
    } else if (std::isinf(*value) || std::abs(*value) <= std::numeric_limits<float>::max()) {
      storeBigEndian(stored, std::bit_cast<std::uint32_t>(static_cast<float>(*value)));
    } else {
      return Fit::Impossible;
    }
    return valueOf(stored) == *value ? Fit::Exact : Fit::Inexact;
  }

  [[nodiscard]] Departure explain(Bytes stored, Style /*usual*/) const override {
    return isNegativeZero(stored) ? Departure::NegativeZero : Departure::NotANumber;
  }

 private:
  static double valueOf(Bytes stored) {
    if (stored.size() == sizeof(double)) return std::bit_cast<double>(loadBigEndian(stored));
    return std::bit_cast<float>(load32(stored, 0));
  }

  bool allowsSpecials_;
};

// A sign bit, nine bits of exponent biased by 256, and a fraction behind an implied 1. All bits clear is zero.
class HpRealCodec final : public Codec {
 public:
  [[nodiscard]] Reading decode(Bytes stored, Scratch /*scratch*/) const override {
    if (isNegativeZero(stored)) return {Cell::ofReal(0), {}};
    const std::uint64_t bits = loadBigEndian(stored);
    if (bits == 0) return {Cell::ofReal(0), StyleSet::all()};
    const int fractionBits = fractionBitsIn(stored);
    const std::uint64_t impliedOne = std::uint64_t{1} << fractionBits;
    const std::uint64_t significand = impliedOne | (bits & (impliedOne - 1));
    const int exponent = static_cast<int>(bits >> fractionBits & kMaxExponent) - kBias;
    // Eight bytes hold 55 significant bits, so this conversion can round.
    const auto nearest = static_cast<double>(significand);
    const double magnitude = std::ldexp(nearest, exponent - fractionBits);
    const bool exact = static_cast<std::uint64_t>(nearest) == significand;
    return {Cell::ofReal(stored[0] >= 0x80 ? -magnitude : magnitude), exact ? StyleSet::all() : StyleSet()};
  }

  [[nodiscard]] Fit encode(const Cell& cell, Style /*style*/, MutableBytes stored) const override {
    const std::optional<double> value = numberIn(cell);
    if (!value || std::isinf(*value)) return Fit::Impossible;
    fillBytes(stored, 0);
    if (*value == 0) return Fit::Exact;
    const int fractionBits = fractionBitsIn(stored);
    const int exponent = std::ilogb(*value);
    if (exponent < -kBias) return Fit::Inexact;
    if (exponent + kBias > kMaxExponent) return Fit::Impossible;
    const double significand = std::ldexp(std::abs(*value), fractionBits - exponent);
    const double rounded = std::nearbyint(significand);
    // A fraction that rounds up to 2 carries into the exponent.
    const std::uint64_t magnitude = (static_cast<std::uint64_t>(exponent + kBias) << fractionBits) +
                                    static_cast<std::uint64_t>(rounded) - (std::uint64_t{1} << fractionBits);
    if (magnitude >> fractionBits > kMaxExponent) return Fit::Impossible;
    if (magnitude == 0) return Fit::Inexact;
    storeBigEndian(stored, magnitude);
    if (*value < 0) stored[0] |= 0x80;
    return rounded == significand ? Fit::Exact : Fit::Inexact;
  }

  [[nodiscard]] Departure explain(Bytes stored, Style /*usual*/) const override {
    return isNegativeZero(stored) ? Departure::NegativeZero : Departure::Rounded;
  }

 private:
  static constexpr int kBias = 256;
  static constexpr int kMaxExponent = 511;
  static int fractionBitsIn(Bytes stored) { return static_cast<int>(8 * stored.size()) - 10; }
};

}  // namespace

std::unique_ptr<Codec> makeIeeeRealCodec(const Encoding& encoding) { return std::make_unique<IeeeRealCodec>(encoding); }
std::unique_ptr<Codec> makeHpRealCodec() { return std::make_unique<HpRealCodec>(); }

}  // namespace tf
