#include "core/transfer/departure_tally.h"

#include "core/base/text.h"

namespace tf {
namespace {

constexpr FindingKind kKept{"kept-bytes", Severity::Warning};
constexpr FindingKind kInvalid{"invalid-number", Severity::Warning};
// Programs leave numbers unset all the time, and the column's usual form says how.
constexpr FindingKind kUnset{"unset-number", Severity::Note};

constexpr FindingKind kNoDate{"no-date", Severity::Note};
constexpr FindingKind kImpossibleDate{"impossible-date", Severity::Warning};

bool meansUnset(Departure reason) {
  return reason == Departure::AllBlanks || reason == Departure::AllNuls || reason == Departure::NoDate;
}

const FindingKind& kindOf(Departure reason, Outcome outcome) {
  if (reason == Departure::ImpossibleDate) return kImpossibleDate;
  if (reason == Departure::NoDate) return kNoDate;
  if (outcome != Outcome::UsualNull) return kKept;
  return meansUnset(reason) ? kUnset : kInvalid;
}

std::string example(Bytes stored) {
  constexpr std::size_t kShownBytes = 24;
  return stored.size() <= kShownBytes ? toHex(stored) : toHex(stored.first(kShownBytes)) + "...";
}

}  // namespace

void DepartureTally::add(ColumnIndex column, Departure reason, Outcome outcome, RecordNumber record, Bytes stored) {
  Count& count = counts_[{column, reason, outcome}];
  if (count.values++ > 0) return;
  count.firstRecord = record;
  count.firstBytes = copyOf(stored);
}

void DepartureTally::merge(const DepartureTally& other) {
  for (const auto& [key, count] : other.counts_) {
    const auto [place, isFirst] = counts_.try_emplace(key, count);
    if (isFirst) continue;
    const std::uint64_t values = place->second.values + count.values;
    if (count.firstRecord < place->second.firstRecord) place->second = count;
    place->second.values = values;
  }
}

std::uint64_t DepartureTally::corruptValues(ColumnIndex column) const {
  std::uint64_t values = 0;
  for (auto at = counts_.lower_bound({column, {}, {}}); at != counts_.end() && get<0>(at->first) == column; ++at) {
    if (get<Outcome>(at->first) != Outcome::Kept && !meansUnset(get<Departure>(at->first))) values += at->second.values;
  }
  return values;
}

void DepartureTally::report(const TableSource& source, const Table& table, Findings& findings) const {
  constexpr std::uint64_t kEnoughToJudge = 4;
  for (const auto& [key, count] : counts_) {
    const auto [index, reason, outcome] = key;
    const Column& column = table.columns[index];
    const FieldDescription field = source.describe(column.stored.field);
    const bool corrupt = outcome != Outcome::Kept && !meansUnset(reason);
    const char* result = outcome == Outcome::Kept        ? "kept as bytes"
                         : outcome == Outcome::UsualNull ? "loaded as NULL"
                                                         : "loaded as NULL and kept as bytes";
    std::string message =
        fmt::format("{} of {} {} ({}), first at record {}: hex {}", counted(count.values, "value"), field.name, result,
                    kDepartureNames.of(reason), count.firstRecord, example(count.firstBytes));
    if (corrupt && table.records >= kEnoughToJudge && 2 * corruptValues(index) > table.records) {
      message += fmt::format("; most values fail, so its type {} or the entry's layout, or a rule for it, may be wrong",
                             field.type);
    }
    findings.add({kindOf(reason, outcome), {.set = table.sourceName, .column = column.name}, message, count.values});
  }
}

}  // namespace tf
