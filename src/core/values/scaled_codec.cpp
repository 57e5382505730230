// Whole numbers with an implied decimal point.
#include "core/values/codecs.h"
#include "core/values/decimal_text.h"
#include "core/values/whole_number.h"

namespace tf {
namespace {

class ScaledCodec final : public Codec {
 public:
  ScaledCodec(std::unique_ptr<Codec> whole, std::size_t scale) : whole_(std::move(whole)), scale_(scale) {}

  [[nodiscard]] Reading decode(Bytes stored, Scratch scratch) const override {
    const std::size_t half = scratch.size() / 2;
    Reading reading = whole_->decode(stored, scratch.first(half));
    if (reading.cell.isNull()) return reading;
    const WholeNumber number(reading.cell);
    reading.cell = scaledCell(number.digits(), number.isNegative(), scale_, scratch.subspan(half));
    return reading;
  }

  [[nodiscard]] Fit encode(const Cell& cell, Style style, MutableBytes stored) const override {
    const std::optional<Unscaled> number = unscaledSqlValue(cell, scale_);
    return number ? std::max(number->fit, whole_->encode(Cell::ofText(number->text), style, stored)) : Fit::Impossible;
  }

  [[nodiscard]] Departure explain(Bytes stored, Style usual) const override { return whole_->explain(stored, usual); }

 private:
  std::unique_ptr<Codec> whole_;
  std::size_t scale_;
};

}  // namespace

std::unique_ptr<Codec> makeScaledCodec(std::unique_ptr<Codec> whole, std::size_t scale) {
  return std::make_unique<ScaledCodec>(std::move(whole), scale);
}

}  // namespace tf
