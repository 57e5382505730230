// Finds the date format, if any, that a field's values are in.
#pragma once

#include <string_view>

#include "image/audit/survey/date_candidate.h"

namespace tf {

class DateSurvey {
 public:
  explicit DateSurvey(const Item& item);

  // `cell` is what the item's codec reads in `stored`.
  void add(RecordNumber record, unsigned subItem, Bytes stored, const Cell& cell) {
    if (!candidates_.empty()) addToRun(record, subItem, stored, cell);
  }
  std::optional<DateGuess> finish();

 private:
  void addToRun(RecordNumber record, unsigned subItem, Bytes stored, const Cell& cell);
  void endRun();

  bool namedLikeDate_;
  std::vector<DateCandidate> candidates_;
  // Values that are no date in any format.
  std::uint64_t empty_ = 0;
  ValueRun run_;
  // It borrows from runText_.
  Cell runCell_;
  std::vector<char> runText_;
};

// True for SHIP-DATE and INVDT, but not for CANDIDATE or DATE-COUNT.
bool isNamedLikeDate(std::string_view itemName);

}  // namespace tf
