#include "image/audit/survey/item_survey.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "core/plan/column_codec.h"
#include "core/values/codec.h"
#include "core/values/whole_number.h"
#include "image/audit/survey/date_survey.h"
#include "image/audit/survey/text_survey.h"

namespace tf {
namespace {

class RealSurvey {
 public:
  // True for R2 and R4, which have IEEE's widths.
  static bool appliesTo(const Encoding& encoding);
  explicit RealSurvey(const Encoding& encoding);

  void add(RecordNumber record, unsigned subItem, Bytes stored, double asHp);
  [[nodiscard]] std::optional<IeeeGuess> guess() const;

 private:
  std::unique_ptr<Codec> ieee_;
  IeeeGuess evidence_;
};

// A value counts as round if it has at most four decimals, and so few digits that random bits seldom look like it.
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
  // The IEEE and HP readings of the same bits differ by a power of two and an offset. The wrong reading of a round
  // value is therefore often round too, but has more digits.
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

class FieldSurveyor {
 public:
  FieldSurveyor(const Model& model, const Set& set, FieldNumber field) : dates_(model.item(set, field)) {
    const Item& item = model.item(set, field);
    const Encoding encoding = item.encoding();
    result_.field = field;
    result_.item = set.fields.at(indexOf(field));
    StoredForm form;
    form.encoding = encoding;
    form.firstNibble = 2 * model.extent(set, field).offset;
    for (unsigned i = 0; i < item.count; ++i, form.firstNibble += encoding.nibbles) subItems_.emplace_back(form);
    if (encoding.storage == Storage::Text) text_.emplace(encoding);
    if (RealSurvey::appliesTo(encoding)) reals_.emplace(encoding);
  }

  void add(RecordNumber record, Bytes entry) {
    unsigned subItem = 0;
    for (ColumnCodec& codec : subItems_) {
      ++subItem;
      const Bytes stored = codec.slice(entry);
      const Cell cell = codec.read(stored).cell;
      if (cell.isNull())
        (unsetReason(stored) ? result_.unsetNumbers : result_.invalidNumbers).add(record, subItem, stored);
      if (text_) text_->add(record, subItem, stored);
      if (reals_) reals_->add(record, subItem, stored, cell.real());
      dates_.add(record, subItem, stored, cell);
    }
    result_.values += subItems_.size();
  }

  FieldSurvey finish() {
    result_.date = dates_.finish();
    if (text_) {
      result_.unprintableText = text_->unprintable();
      result_.binary = text_->guess();
    }
    if (reals_) result_.ieee = reals_->guess();
    return std::move(result_);
  }

 private:
  std::vector<ColumnCodec> subItems_;
  DateSurvey dates_;
  std::optional<TextSurvey> text_;
  std::optional<RealSurvey> reals_;
  FieldSurvey result_;
};

}  // namespace

void ValueTally::add(RecordNumber record, unsigned subItem, Bytes bytes, std::uint64_t times) {
  count += times;
  const auto isSame = [&](const ValueExample& example) { return sameBytes(example.bytes, bytes); };
  if (examples.size() < kMaxExamples && std::ranges::none_of(examples, isSame)) {
    examples.push_back({record, subItem, copyOf(bytes)});
  }
}

std::vector<FieldSurvey> surveySet(const Model& model, const DataSet& dataSet, Progress& progress) {
  const Set& set = dataSet.set();
  std::vector<FieldSurveyor> surveyors;
  surveyors.reserve(set.fields.size());
  for (std::size_t i = 0; i < set.fields.size(); ++i) surveyors.emplace_back(model, set, numberAt<FieldNumber>(i));

  ProgressTicker ticker(progress);
  for (SetScanner scanner(dataSet); scanner.next(); ticker.tick()) {
    for (FieldSurveyor& surveyor : surveyors) surveyor.add(scanner.record(), scanner.entry());
  }

  std::vector<FieldSurvey> results;
  results.reserve(surveyors.size());
  for (FieldSurveyor& surveyor : surveyors) results.push_back(surveyor.finish());
  return results;
}

}  // namespace tf
