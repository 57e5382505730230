#include "image/export/export_losses.h"

#include "core/base/text.h"

namespace tf {
namespace {

constexpr FindingKind kNotCarried{"value-not-carried", Severity::Warning};

constexpr auto kExportLossTexts = enumNames<ExportLoss>(
    "an inner NUL, written as a blank", "a byte that is no character, written as U+FFFD",
    "more digits than a double holds, rounded", "bytes that are no number, written as NULL",
    "bytes that are no number, written as 0", "an impossible date, written as NULL",
    "a minus sign, which --sign none leaves out", "a date or time that the date format does not tell in full",
    "a delimiter or line end, written as a blank because nothing is quoted",
    "a character that the character set lacks, written as ?", "more decimals in SQL than the item keeps, rounded");

}  // namespace

std::optional<ExportLoss> exportLossFor(Departure departure) {
  switch (departure) {
    case Departure::InnerNul: return ExportLoss::InnerNul;
    case Departure::UndefinedCharacter: return ExportLoss::UndefinedCharacter;
    case Departure::Rounded: return ExportLoss::Rounded;
    case Departure::BadDigit:
    case Departure::BadSign:
    case Departure::NotANumber: return ExportLoss::NoNumber;
    case Departure::ImpossibleDate: return ExportLoss::ImpossibleDate;
    default: return std::nullopt;
  }
}

bool ExportLosses::admitAsBytes(const SqlRow& row) {
  if (!row.fitsItsEntry()) return false;
  for (const auto [column, cause] : row.misfits) {
    if (cause == MisfitCause::Rounded) add(row.table->columns[column].name, ExportLoss::RoundedToItem);
  }
  return true;
}

void ExportLosses::report(const std::string& set, Findings& findings) const {
  for (const auto& [which, count] : counts_) {
    findings.add({kNotCarried,
                  {.set = set, .column = std::string(which.first)},
                  fmt::format("{} with {}", counted(count, "value"), kExportLossTexts.of(which.second)),
                  count});
  }
}

}  // namespace tf
