// Numbers with decimals as doubles, for an engine that has no decimal type.
#include <cmath>

#include "core/values/codecs.h"
#include "core/values/decimal_text.h"
#include "core/values/value_bounds.h"
#include "core/values/whole_number.h"

namespace tf {
namespace {

class ScaledRealCodec final : public Codec {
 public:
  ScaledRealCodec(std::unique_ptr<Codec> plain, const Encoding& encoding)
      : plain_(std::move(plain)),
        scale_(encoding.conversion.scale),
        unitsInOne_(static_cast<double>(powerOfTen(scale_))),
        hasImpliedPoint_(encoding.storage != Storage::Numeral) {}

  // Both sides of the division are exact, so it gives the nearest double.
  [[nodiscard]] Reading decode(Bytes stored, Scratch scratch) const override {
    Reading reading = plain_->decode(stored, scratch);
    if (reading.cell.isNull()) return reading;
    const std::int64_t units = hasImpliedPoint_
                                   ? reading.cell.integer()
                                   : std::stoll(unscaled(reading.cell.text(), scale_).value_or(Unscaled()).text);
    reading.cell = Cell::ofReal(static_cast<double>(units) / unitsInOne_);
    return reading;
  }

  [[nodiscard]] Fit encode(const Cell& cell, Style style, MutableBytes stored) const override {
    if (cell.isNull() || cell.borrows()) return Fit::Impossible;
    const double units =
        unitsInOne_ * (cell.kind() == Cell::Kind::Real ? cell.real() : static_cast<double>(cell.integer()));
    const double whole = std::round(units);
    constexpr auto kBeyondAnyItem = static_cast<double>(powerOfTen(kMaxRealDigits));
    if (std::isnan(whole) || std::abs(whole) >= kBeyondAnyItem) return Fit::Impossible;
    const Cell rounded =
        hasImpliedPoint_ ? Cell::ofInteger(static_cast<std::int64_t>(whole)) : Cell::ofReal(whole / unitsInOne_);
    const bool isNoise = std::abs(units - whole) <= kNoiseInUnits + std::abs(units) * kRelativeNoise;
    return std::max(plain_->encode(rounded, style, stored), isNoise ? Fit::Exact : Fit::Inexact);
  }

  [[nodiscard]] Departure explain(Bytes stored, Style usual) const override { return plain_->explain(stored, usual); }

 private:
  std::unique_ptr<Codec> plain_;
  std::size_t scale_;
  double unitsInOne_;
  bool hasImpliedPoint_;
};

}  // namespace

std::unique_ptr<Codec> makeScaledRealCodec(std::unique_ptr<Codec> plain, const Encoding& encoding) {
  return std::make_unique<ScaledRealCodec>(std::move(plain), encoding);
}

}  // namespace tf
