#include "image/audit/analysis/suggested_rules_items.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "core/plan/column_codec.h"

namespace tf::analysis {
namespace {

constexpr std::string_view kMoneyWords =
    "AMOUNT AMT BAL BALANCE CHARGE CHG COST CREDIT DEBIT DISCOUNT FEE FREIGHT PAID PAY PAYMENT PREMIUM PRICE SALARY "
    "TAX "
    "TOTAL WAGE";
// The last word says what an item is, as in TAX-CODE.
constexpr std::string_view kNotMoneyEndings =
    "CD CENTER CENTRE CLASS CNT CODE COUNT DATE DAYS DT FLAG ID KEY NBR NO NUM NUMBER QTY SEQ STATUS TYPE UNITS YEAR";
constexpr std::string_view kNoteWords =
    "CMT COMMENT COMMENTS MEMO MESSAGE MSG NARRATIVE NOTE NOTES REMARK REMARKS TEXT TXT";
constexpr std::size_t kShortestNoteLine = 20;
// Besides its search items: the text, a line number, and perhaps a date and an author.
constexpr std::size_t kMostNoteFields = 4;
constexpr std::size_t kEntriesForExamples = 1000;

std::vector<std::string> wordsOfName(std::string_view name) {
  std::string letters = upperCase(name);
  std::ranges::replace_if(
      letters, [](char c) { return !isLetter(c); }, ' ');
  const std::vector<std::string_view> words = split(trimmed(letters), ' ');
  return {words.begin(), words.end()};
}

bool isWordIn(std::string_view word, std::string_view list) { return std::ranges::count(split(list, ' '), word) > 0; }

bool hasWordIn(std::string_view name, std::string_view list) {
  return std::ranges::any_of(wordsOfName(name), [list](const std::string& word) { return isWordIn(word, list); });
}

std::string describeSubItem(Item item, Bytes stored) {
  item.count = 1;
  return item.subItemNibbles() % 2 == 0 ? describeValue(item, stored) : "hex " + toHex(stored);
}

std::string examplesIn(const Item& item, const ValueTally& tally) {
  std::vector<std::string> parts;
  parts.reserve(tally.examples.size());
  for (const ValueExample& example : tally.examples)
    parts.push_back(fmt::format("{} in record {}", describeSubItem(item, example.bytes), example.record));
  return join(parts, ", ");
}

Suggestion dateSuggestion(const Item& item, const FieldSurvey& survey, const DateGuess& date) {
  const auto iso = date.hasTime ? isoDateTime : isoDate;
  Suggestion result{Confidence::Rule, "date = " + quotedName(date.format)};
  result.evidence.push_back(fmt::format("Dates in {}: {} of {}, from {} to {}.", date.format, date.fits,
                                        counted(survey.values, "value"), iso(date.earliest), iso(date.latest)));
  if (date.noDate > 0) result.evidence.push_back(fmt::format("Blank, zero or nines, and so NULL: {}.", date.noDate));
  if (date.misfits.count > 0) {
    result.evidence.push_back(
        fmt::format("Impossible, and so NULL: {}, such as {}.", date.misfits.count, examplesIn(item, date.misfits)));
  }
  if (!date.alternatives.empty())
    result.evidence.push_back(fmt::format("CHECK: as many values fit {}.", join(date.alternatives, ", ")));
  return result;
}

Suggestion typeSuggestion(const Item& item, const BinaryGuess& guess) {
  constexpr std::array kStorageByKind{Storage::Packed, Storage::Zoned, Storage::Signed, Storage::Binary};
  Encoding encoding = item.encoding();
  encoding.storage = kStorageByKind.at(raw(guess.kind));
  if (whyUnusable(encoding)) encoding.storage = Storage::Binary;
  return {guess.matches.count == guess.examined ? Confidence::Rule : Confidence::Hint,
          "type = " + quotedName(kStorageNames.of(encoding.storage)),
          {fmt::format("Not text but {} data: {} of {} that are set.", kBinaryKindNames.of(guess.kind),
                       guess.matches.count, counted(guess.examined, "value")),
           fmt::format("Examples: {}.", examplesIn(item, guess.matches))}};
}

Suggestion ieeeSuggestion(const IeeeGuess& guess) {
  Suggestion result{Confidence::Rule, "type = " + quotedName(kStorageNames.of(Storage::IeeeReal))};
  result.evidence.push_back(fmt::format("Of {}, round only as IEEE: {}; round only as HP reals: {}.",
                                        counted(guess.examined, "value"), guess.roundOnlyAsIeee, guess.roundOnlyAsHp));
  for (const RealExample& example : guess.examples) {
    result.evidence.push_back(fmt::format("Record {} is {:.7g} as IEEE, and {:.7g} as an HP real.",
                                          example.place.record, example.asIeee, example.asHp));
  }
  return result;
}

}  // namespace

std::string quotedName(std::string_view name) {
  return '"' + replaceAll(replaceAll(name, "\\", "\\\\"), "\"", "\\\"") + '"';
}

std::optional<Suggestion> suggestFromValues(const Item& item, const FieldSurvey& survey) {
  if (survey.date) return dateSuggestion(item, survey, *survey.date);
  if (survey.binary) return typeSuggestion(item, *survey.binary);
  if (survey.ieee) return ieeeSuggestion(*survey.ieee);
  if (survey.unprintableText.count == 0) return std::nullopt;
  return Suggestion{Confidence::Hint,
                    R"(clean = [{ from = 0, to = 31, with = " " }, { from = 127, to = 159, with = " " }])",
                    {fmt::format("With a control or undefined character: {} of {}. Another charset may explain them.",
                                 survey.unprintableText.count, counted(survey.values, "value")),
                     fmt::format("Examples: {}.", examplesIn(item, survey.unprintableText))}};
}

std::optional<Suggestion> suggestDecimals(const Model& model, const DataSet& dataSet, FieldNumber field) {
  const Item& item = model.item(dataSet.set(), field);
  Encoding scaled = item.encoding();
  scaled.conversion.scale = 2;
  if (whyUnusable(scaled) || !hasWordIn(item.name, kMoneyWords) || item.name.ends_with('#') ||
      isWordIn(wordsOfName(item.name).back(), kNotMoneyEndings))
    return std::nullopt;

  Suggestion result{Confidence::Hint, "decimals = 2", {"Named like money. No data can show where its point belongs."}};
  ColumnCodec codec({{}, 2 * model.extent(dataSet.set(), field).offset, scaled});
  std::vector<std::string> examples;
  SetScanner entries(dataSet);
  for (std::size_t i = 0; i < kEntriesForExamples && examples.size() < ValueTally::kMaxExamples && entries.next();
       ++i) {
    const std::string value(codec.valueIn(entries.entry()).text());
    if (value.find_first_of("123456789") != std::string::npos && std::ranges::count(examples, value) == 0)
      examples.push_back(value);
  }
  if (!examples.empty()) result.evidence.push_back(fmt::format("It would read {}.", join(examples, ", ")));
  return result;
}

std::optional<Suggestion> suggestNotes(const Model& model, const Set& set, const std::vector<FieldSurvey>& surveys) {
  if (set.paths.empty() || set.fields.size() > set.paths.size() + kMostNoteFields) return std::nullopt;
  const Path& path = set.paths.at(indexOf(set.primaryPath.value_or(PathNumber{1})));
  if (path.sortField && model.item(set, *path.sortField).count > 1) return std::nullopt;
  std::vector<const FieldSurvey*> lines;
  for (const FieldSurvey& survey : surveys) {
    const Item& item = model.item(survey.item);
    const bool isText = item.encoding().storage == Storage::Text && !survey.date && !survey.binary;
    if (isText && item.count == 1 && item.bytes() >= kShortestNoteLine &&
        std::ranges::count(set.paths, survey.field, &Path::searchField) == 0)
      lines.push_back(&survey);
  }
  if (lines.size() != 1) return std::nullopt;
  const Item& text = model.item(lines[0]->item);
  const bool hasLineNumbers = path.sortField && hasWordIn(model.item(set, *path.sortField).name, "LINE LN SEQ");
  if (!hasLineNumbers && !hasWordIn(text.name, kNoteWords) && !hasWordIn(set.name, kNoteWords)) return std::nullopt;
  return Suggestion{
      Confidence::Hint,
      fmt::format("notes = {{ text = {} }}", quotedName(text.name)),
      {fmt::format("It has {} of {} ({}) and little else.", counted(lines[0]->values, "line"), text.name,
                   text.typeText()),
       fmt::format("A view could join the lines of each {}, in {} order.", model.item(set, path.searchField).name,
                   path.sortField ? model.item(set, *path.sortField).name : "chain")}};
}

}  // namespace tf::analysis
