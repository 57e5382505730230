// Dates in text or numbers. They travel as ISO text.
#include <algorithm>

#include "core/values/codecs.h"
#include "core/values/date_converter.h"
#include "core/values/whole_number.h"

namespace tf {
namespace {

class DateCodec final : public Codec {
 public:
  DateCodec(std::unique_ptr<Codec> plain, const Encoding& encoding, const DateFormat& format)
      : plain_(std::move(plain)),
        converter_(format, encoding, encoding.conversion.pivot),
        hasTime_(format.hasTime()),
        scratchBytes_(scratchBytesFor(encoding)) {}

  [[nodiscard]] Reading decode(Bytes stored, Scratch scratch) const override {
    const Scratch spare = scratch.subspan(scratch.size() / 2);
    const Reading plain = plain_->decode(stored, scratch.first(scratch.size() / 2));
    const DateReading date = converter_.read(plain.cell);
    if (date.outcome != DateOutcome::Date) return {};
    const bool writesBack = converter_.write(date.moment, spare) == plain.cell;
    return {Cell::ofText(writeIso(date.moment, hasTime_, spare)), writesBack ? plain.styles : StyleSet()};
  }

  [[nodiscard]] Fit encode(const Cell& cell, Style style, MutableBytes stored) const override {
    const std::optional<DateTime> moment = parseIso(cell.text());
    if (!moment) return Fit::Impossible;
    thread_local std::string scratch;
    scratch.resize(scratchBytes_);
    if (const std::optional<Cell> plain = converter_.write(*moment, scratch))
      return plain_->encode(*plain, style, stored);
    // The current time, as SQL gives it, is finer than most formats.
    const std::optional<DateTime> coarser = converter_.truncated(*moment, scratch);
    const std::optional<Cell> plain = coarser ? converter_.write(*coarser, scratch) : std::nullopt;
    return plain ? std::max(Fit::Inexact, plain_->encode(*plain, style, stored)) : Fit::Impossible;
  }

  [[nodiscard]] Departure explain(Bytes stored, Style usual) const override {
    if (const std::optional<Departure> unset = unsetReason(stored)) return *unset;
    thread_local std::string scratch;
    scratch.resize(scratchBytes_);
    const Reading plain = plain_->decode(stored, scratch);
    if (plain.cell.isNull()) return allBytesAre(stored, 0xFF) ? Departure::NoDate : plain_->explain(stored, usual);
    const DateOutcome outcome = converter_.read(plain.cell).outcome;
    if (outcome != DateOutcome::Date)
      return outcome == DateOutcome::NoDate ? Departure::NoDate : Departure::ImpossibleDate;
    return plain.styles.has(usual) ? Departure::Padding : plain_->explain(stored, usual);
  }

 private:
  std::unique_ptr<Codec> plain_;
  DateConverter converter_;
  bool hasTime_;
  std::size_t scratchBytes_;
};

}  // namespace

std::unique_ptr<Codec> makeDateCodec(std::unique_ptr<Codec> plain, const Encoding& encoding) {
  return std::make_unique<DateCodec>(std::move(plain), encoding, DateFormat::parse(encoding.conversion.dateFormat));
}

}  // namespace tf
