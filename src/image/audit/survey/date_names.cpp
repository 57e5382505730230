#include "image/audit/survey/date_names.h"

#include <algorithm>

#include "core/base/text.h"

namespace tf {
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
