#include "image/audit/survey/date_survey.h"

#include "core/values/whole_number.h"
#include "image/audit/survey/date_names.h"

namespace tf {

DateSurvey::DateSurvey(const Item& item)
    : namedLikeDate_(isNamedLikeDate(item.name)), candidates_(dateCandidatesFor(item.encoding())) {}

void DateSurvey::addToRun(RecordNumber record, unsigned subItem, Bytes stored, const Cell& cell) {
  const bool isEmpty = cell.isNull() ? unsetReason(stored).has_value() : isZero(cell) || cell == Cell::ofText("");
  if (isEmpty) {
    ++empty_;
    return;
  }
  if (!sameBytes(stored, run_.first.bytes)) {
    endRun();
    run_.first.record = record;
    run_.first.subItem = subItem;
    run_.first.bytes.assign(stored.begin(), stored.end());
    runText_.assign(cell.text().begin(), cell.text().end());
    runCell_ = cell.movedTo(runText_.data());
  }
  ++run_.length;
}

void DateSurvey::endRun() {
  if (run_.length == 0) return;
  for (DateCandidate& candidate : candidates_) candidate.add(run_, runCell_);
  std::erase_if(candidates_, [](const DateCandidate& candidate) { return candidate.isHopeless(); });
  run_.length = 0;
}

std::optional<DateGuess> DateSurvey::finish() {
  endRun();
  const DateCandidate* best = nullptr;
  for (const DateCandidate& candidate : candidates_) {
    if (candidate.isConvincing(namedLikeDate_) && (best == nullptr || candidate.rank() > best->rank()))
      best = &candidate;
  }
  if (best == nullptr) return std::nullopt;
  DateGuess guess = best->guess();
  guess.noDate += empty_;
  for (const DateCandidate& other : candidates_) {
    // Once the values have shown that the field holds dates, its name adds no further evidence.
    if (&other != best && other.likely() == best->likely() && other.isConvincing(true)) {
      guess.alternatives.push_back(other.guess().format);
    }
  }
  return guess;
}

}  // namespace tf
