#include "image/audit/survey/date_survey.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/values/whole_number.h"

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

namespace {

constexpr std::string_view kDateWords = "DA DAT DAY DOB BORN DEATH DUE ETA YR YEAR MONTH PERIOD TS TIME CREATED POSTED";
constexpr std::string_view kDateWordParts =
    "DATE DATUM FECHA BIRTH EXPIR STAMP YYMM MMYY MMDD DDMM CCYY YYYY YYDDD YMD";
constexpr std::string_view kFalseFriends = "CANDIDATE VALIDATE CONSOLIDATE MANDATE LIQUIDATE";
// The last word says what an item is, as in UPDATE-COUNT.
constexpr std::string_view kOtherEndings =
    "AMOUNT AMT BAL BY CD CNT CODE COST COUNT DAYS FLAG FMT FORMAT ID NBR NO NUM NUMBER PRICE QTY RATE SALES SEQ TOTAL "
    "TYPE USER";

bool isListed(std::string_view word, std::string_view list) { return std::ranges::count(split(list, ' '), word) > 0; }

bool holdsListed(std::string_view word, std::string_view list) {
  return std::ranges::any_of(split(list, ' '), [&](auto part) { return word.find(part) != std::string_view::npos; });
}

bool isDateWord(std::string_view word) {
  if (holdsListed(word, kFalseFriends)) return false;
  return isListed(word, kDateWords) || holdsListed(word, kDateWordParts) || word.ends_with("DT") ||
         word.ends_with("DTE");
}

}  // namespace

bool isNamedLikeDate(std::string_view itemName) {
  std::string letters = upperCase(itemName);
  std::ranges::replace_if(
      letters, [](char c) { return !isLetter(c); }, ' ');
  const std::vector<std::string_view> words = split(trimmed(letters), ' ');
  if (words.empty() || itemName.ends_with('#') || isListed(words.back(), kOtherEndings)) return false;
  return std::ranges::any_of(words, isDateWord);
}

}  // namespace tf
