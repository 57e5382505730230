// The survey of every set's values, as one list of what is worth saying about an item.
#include <algorithm>

#include "core/base/text.h"
#include "core/values/charset.h"
#include "image/audit/analysis/figures.h"
#include "image/audit/analysis/reports.h"
#include "image/audit/survey/item_survey.h"

namespace tf::analysis {
namespace {

constexpr std::size_t kExampleBytes = 40;

// Whatever cannot be seen is written \xNN. A long value is cut to the part around the first such byte.
std::string quotedText(Bytes bytes) {
  const auto unseen = [](std::uint8_t byte) {
    return byte < 0x20 || (byte >= 0x7F && byte < 0xA0) || !Charset::roman8()[byte].defined;
  };
  bytes = bytes.first(asText(bytes).find_last_not_of(std::string_view(" \0", 2)) + 1);
  const auto odd = static_cast<std::size_t>(std::find_if(bytes.begin(), bytes.end(), unseen) - bytes.begin());
  const std::size_t start = odd >= kExampleBytes && odd < bytes.size() ? odd - kExampleBytes / 2 : 0;
  const Bytes shown = bytes.subspan(start, std::min(kExampleBytes, bytes.size() - start));
  std::string text;
  for (const std::uint8_t byte : shown)
    text += unseen(byte) ? fmt::format("\\x{:02X}", byte) : Charset::roman8().toUtf8({&byte, 1});
  return fmt::format("{}'{}'{}", start > 0 ? "..." : "", text, start + shown.size() < bytes.size() ? "..." : "");
}

std::string hexText(Bytes bytes) {
  const Bytes shown = bytes.first(std::min(bytes.size(), kExampleBytes / 2));
  return "hex " + toHex(shown) + (shown.size() < bytes.size() ? "..." : "");
}

class TraitLister {
 public:
  TraitLister(SetNumber set, Item item, const FieldSurvey& survey, std::vector<ItemFinding>& list)
      : set_(set), subItem_(std::move(item)), compound_(subItem_.count > 1), survey_(survey), list_(list) {
    subItem_.count = 1;
  }

  void list() {
    const auto asStored = [this](Bytes bytes) {
      const bool legible = subItem_.type == ItemType::Z && printable(asText(bytes)) == asText(bytes);
      return legible ? "'" + Charset::roman8().toUtf8(bytes) + "'" : hexText(bytes);
    };
    addTally(ItemTrait::Invalid, survey_.invalidNumbers, "bytes that are no number", asStored);
    addTally(ItemTrait::Blank, survey_.unsetNumbers, "all blanks or all NULs", hexText);
    addTally(ItemTrait::Unprintable, survey_.unprintableText, "control or undefined characters", quotedText);
    if (survey_.binary) {
      const BinaryKind kind = survey_.binary->kind;
      addTally(ItemTrait::Binary, survey_.binary->matches,
               kind == BinaryKind::Unknown ? "not text" : fmt::format("probably {}", kBinaryKindNames.of(kind)),
               hexText);
    }
    if (survey_.ieee) addIeee(*survey_.ieee);
    if (survey_.date) addDate(*survey_.date);
  }

 private:
  ItemFinding& add(ItemTrait trait, std::uint64_t count, std::string detail) {
    return list_.emplace_back(ItemFinding{set_, survey_.field, trait, count, survey_.values, std::move(detail)});
  }

  [[nodiscard]] ItemExample exampleOf(const ValueExample& example, const std::string& value) const {
    return {example.record, compound_ ? fmt::format("{} in sub-item {}", value, example.subItem) : value};
  }

  template <class Show>
  void addTally(ItemTrait trait, const ValueTally& tally, std::string detail, Show show) {
    if (tally.count == 0) return;
    ItemFinding& finding = add(trait, tally.count, std::move(detail));
    for (const ValueExample& example : tally.examples)
      finding.examples.push_back(exampleOf(example, show(example.bytes)));
  }

  void addIeee(const IeeeGuess& guess) {
    ItemFinding& finding = add(ItemTrait::Ieee, guess.roundOnlyAsIeee, "round numbers only when read as IEEE");
    for (const RealExample& example : guess.examples) {
      finding.examples.push_back(
          exampleOf(example.place, fmt::format("{:.7g} as IEEE, {:.7g} as HP", example.asIeee, example.asHp)));
    }
  }

  void addDate(const DateGuess& guess) {
    std::string detail = fmt::format("{}, from {} to {}", guess.format, isoDate(guess.earliest), isoDate(guess.latest));
    if (guess.noDate > 0) detail += fmt::format("; {} unset", grouped(guess.noDate));
    if (guess.misfits.count > 0) detail += "; " + counted(guess.misfits.count, "does not fit", "do not fit");
    if (!guess.alternatives.empty()) detail += "; as many fit " + join(guess.alternatives, ", ");
    ItemFinding& finding = add(ItemTrait::Date, guess.fits, detail);
    finding.dateFormat = guess.format;
    for (const ValueExample& example : guess.misfits.examples)
      finding.examples.push_back(exampleOf(example, describeValue(subItem_, example.bytes) + " does not fit"));
  }

  SetNumber set_;
  Item subItem_;
  bool compound_;
  const FieldSurvey& survey_;
  std::vector<ItemFinding>& list_;
};

// Odd text is easier to judge beside the item's other values, so the first and last entries' are added.
void addComparisons(const Model& model, const DataSet& dataSet, std::span<ItemFinding> findings) {
  const auto isOddText = [](const ItemFinding& finding) { return finding.trait == ItemTrait::Unprintable; };
  if (std::none_of(findings.begin(), findings.end(), isOddText)) return;
  std::vector<RecordNumber> ends;
  for (SetScanner scanner(dataSet); scanner.next();) {
    if (ends.size() == 2) ends.pop_back();
    ends.push_back(scanner.record());
  }
  ByteBuffer buffer;
  for (const RecordNumber record : ends) {
    const Bytes entry = dataSet.readEntry(record, buffer);
    const auto isThis = [&](const ItemExample& example) { return example.record == record; };
    for (ItemFinding& finding : findings) {
      if (isOddText(finding) && std::none_of(finding.examples.begin(), finding.examples.end(), isThis))
        finding.comparisons.push_back({record, quotedText(model.extent(dataSet.set(), finding.field).in(entry))});
    }
  }
}

}  // namespace

std::vector<ItemFinding> findItemTraits(const Source& source, const Job& job) {
  const Model& model = source.model();
  std::uint64_t entries = 0;
  for (const SetNumber set : model.setNumbers()) entries += source.dataSet(set).estimatedEntries();
  job.progress.begin("Surveying values", entries, "entries");
  std::vector<std::vector<FieldSurvey>> surveys(model.sets.size());
  runInParallel(job.jobs, surveys.size(), [&](std::size_t i, std::size_t /*worker*/) {
    surveys[i] = surveySet(model, source.dataSet(numberAt<SetNumber>(i)), job.progress);
  });

  std::vector<ItemFinding> list;
  for (const SetNumber set : model.setNumbers()) {
    const std::size_t before = list.size();
    for (const FieldSurvey& survey : surveys[indexOf(set)])
      TraitLister(set, model.item(survey.item), survey, list).list();
    addComparisons(model, source.dataSet(set), std::span(list).subspan(before));
  }
  std::stable_sort(list.begin(), list.end(),
                   [](const ItemFinding& a, const ItemFinding& b) { return a.trait < b.trait; });
  return list;
}

}  // namespace tf::analysis
