#include "image/audit/survey/real_survey.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/values/whole_number.h"

namespace tf {
namespace {

// Round is at most four decimals, and so few digits that noise seldom comes as close.
struct Roundness {
  double digitLimit;
  double tolerance;
};
constexpr Roundness kSingleRoundness{1e6, 0x1p-23};
constexpr Roundness kDoubleRoundness{1e12, 0x1p-51};

// The significant digits as a whole number: 1234 for 12.34, and 5 for 500. Infinite if the value is not round.
double significantDigits(double value, const Roundness& roundness) {
  for (const double scale : {1.0, 1e1, 1e2, 1e3, 1e4}) {
    const double scaled = std::abs(value) * scale;
    if (scaled == 0 || scaled >= roundness.digitLimit) break;
    auto digits = static_cast<std::uint64_t>(std::llround(scaled));
    if (std::abs(scaled - static_cast<double>(digits)) > scaled * roundness.tolerance) continue;
    while (digits % 10 == 0) digits /= 10;
    return static_cast<double>(digits);
  }
  return std::numeric_limits<double>::infinity();
}

// Such as 1024 and 1536, which are round in both readings.
bool isNearPowerOfTwo(Bytes stored) { return (stored[1] & 15) == 0 && allBytesAre(stored.subspan(2), 0); }

}  // namespace

bool RealSurvey::appliesTo(const Encoding& encoding) {
  return encoding.storage == Storage::HpReal && Encoding{Storage::IeeeReal, encoding.nibbles}.isSupported();
}

RealSurvey::RealSurvey(const Encoding& encoding) : ieee_(makeCodec({Storage::IeeeReal, encoding.nibbles})) {}

void RealSurvey::add(RecordNumber record, unsigned subItem, Bytes stored, double asHp) {
  if (asHp == 0 || unsetReason(stored) || isNearPowerOfTwo(stored)) return;
  ++evidence_.examined;
  thread_local std::vector<char> scratch(scratchBytesFor({Storage::IeeeReal, 2 * sizeof(double)}));
  const double asIeee = ieee_->decode(stored, scratch).cell.real();
  const Roundness& roundness = stored.size() == sizeof(float) ? kSingleRoundness : kDoubleRoundness;
  // The readings differ by a power of two and an offset, so the wrong one is often round too, but longer.
  constexpr double kMargin = 4;
  const double hpDigits = significantDigits(asHp, roundness);
  const double ieeeDigits = significantDigits(asIeee, roundness);
  if (kMargin * hpDigits < ieeeDigits) ++evidence_.roundOnlyAsHp;
  if (kMargin * ieeeDigits >= hpDigits) return;
  ++evidence_.roundOnlyAsIeee;
  std::vector<RealExample>& examples = evidence_.examples;
  if (examples.size() == ValueTally::kMaxExamples) return;
  if (std::ranges::find(examples, asIeee, &RealExample::asIeee) == examples.end()) {
    examples.push_back({{record, subItem, copyOf(stored)}, asIeee, asHp});
  }
}

std::optional<IeeeGuess> RealSurvey::guess() const {
  // One value, however often it is repeated, can be round by chance.
  const bool isVaried = evidence_.examples.size() == ValueTally::kMaxExamples;
  const bool isClear =
      evidence_.roundOnlyAsIeee >= 4 * evidence_.roundOnlyAsHp && 3 * evidence_.roundOnlyAsIeee >= evidence_.examined;
  return isVaried && isClear ? std::optional(evidence_) : std::nullopt;
}

}  // namespace tf
