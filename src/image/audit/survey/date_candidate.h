// One date format on trial against a field's values.
#pragma once

#include <bitset>
#include <tuple>

#include "core/values/date_converter.h"
#include "image/audit/survey/item_survey.h"

namespace tf {

// How easily other data passes for the format, and so how much evidence it needs.
enum class DateShape : std::uint8_t {
  // A day with a four-digit year or with separators. Hardly anything else fits.
  Unmistakable,
  // Six digits with a two-digit year. One number in 27 fits.
  ShortDay,
  // A month with a four-digit year.
  LongMonth,
  // Bit fields, which most numbers in a range fit.
  DenseDay,
  // Fits so much that only the item's name can suggest it.
  Loose,
};

// Equal values in a row, which are judged once.
struct ValueRun {
  ValueExample first;
  std::uint64_t length = 0;
};

class DateCandidate {
 public:
  DateCandidate(const DateFormat& format, DateShape shape, const Encoding& encoding);

  // `cell` is NULL for a corrupt number.
  void add(const ValueRun& run, const Cell& cell);
  // Counts runs, so that a long stretch of one placeholder does not rule a format out.
  [[nodiscard]] bool isHopeless() const { return unlikelyRuns_ > kPatience + 2 * likelyRuns_; }
  [[nodiscard]] bool isConvincing(bool namedLikeDate) const;

  // Values that are dates of a believable year.
  [[nodiscard]] std::uint64_t likely() const { return likely_; }
  // Greater is better. Where day and year could be swapped, the true reading spans fewer years.
  [[nodiscard]] std::tuple<std::uint64_t, bool, int> rank() const;
  [[nodiscard]] const DateGuess& guess() const { return guess_; }

 private:
  static constexpr std::uint64_t kPatience = 1000;

  void addDate(const DateTime& moment, std::uint64_t times);
  [[nodiscard]] bool variesLikeDates() const;
  [[nodiscard]] bool couldBeSmallNumbers() const;

  DateConverter converter_;
  DateShape shape_;
  std::chrono::year firstLikelyYear_;
  // A variant format for the years from 2000 on is suggested only if some value is in those years.
  bool needsNewCentury_;
  DateGuess guess_;
  std::uint64_t likely_ = 0;
  std::uint64_t unlikely_ = 0;
  std::uint64_t likelyRuns_ = 0;
  std::uint64_t unlikelyRuns_ = 0;
  // The members below describe only the values that are dates of a believable year.
  DateTime first_;
  DateTime last_;
  std::bitset<13> months_;
  std::bitset<32> days_;
  std::uint64_t smallNumbers_ = 0;
};

// The formats worth trying on the encoding, the commonest first.
std::vector<DateCandidate> dateCandidatesFor(const Encoding& encoding);

}  // namespace tf
