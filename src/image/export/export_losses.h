// Counts the values that an export could not carry, by column and cause.
#pragma once

#include <map>

#include "core/base/findings.h"
#include "image/export/sql_row.h"

namespace tf {

enum class ExportLoss : std::uint8_t {
  InnerNul,
  UndefinedCharacter,
  Rounded,
  NoNumber,
  NoNumberAsZero,
  ImpossibleDate,
  Sign,
  DateDetail,
  Separator,
  Character,
  RoundedToItem
};

// Nothing where only the spelling differs, or where NULL says all that the bytes do.
std::optional<ExportLoss> exportLossFor(Departure departure);

class ExportLosses {
 public:
  // `column` must outlive this.
  void add(std::string_view column, ExportLoss loss) { ++counts_[{column, loss}]; }
  // For a format of stored bytes. False if they cannot stand for the row, and otherwise it counts what they round.
  bool admitAsBytes(const SqlRow& row);
  void report(const std::string& set, Findings& findings) const;

 private:
  std::map<std::pair<std::string_view, ExportLoss>, std::uint64_t> counts_;
};

}  // namespace tf
