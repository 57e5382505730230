// An entry's values as CSV and JSON show them. It borrows its arguments.
#pragma once

#include "core/values/decimal_text.h"
#include "image/export/line_format.h"
#include "image/export/sql_overlay.h"

namespace tf {

enum class ShownKind : std::uint8_t { Null, Exact, Real, SpecialReal, Date, Text, Hex };

struct ShownValue {
  ShownKind kind;
  std::string_view text;
};

class ShownValues {
 public:
  ShownValues(const Table& table, const ExportOptions& options, ExportLosses& losses);

  [[nodiscard]] const std::vector<ColumnIndex>& columns() const { return shown_; }
  bool canShow(const SqlRow& row) { return overlayFor(row).covers(row); }
  void read(const StoredEntry& entry);
  // The text is valid until the next call.
  ShownValue show(ColumnIndex column);

 private:
  const SqlOverlay& overlayFor(const SqlRow& row);
  ShownValue showSqlNumber(const Column& column, const ExactNumber& number);
  ShownValue showSqlText(const Column& column, std::string_view text);
  std::string_view formattedDate(const Column& column, std::string_view iso);

  const Table& table_;
  const ExportOptions& options_;
  ExportLosses& losses_;
  RowCodec codec_;
  std::vector<ColumnIndex> shown_;
  // In the order of StoredEntry::control. Empty unless they are shown.
  std::vector<ColumnIndex> control_;
  std::span<Cell> cells_;
  // Null unless the entry is that of a row with values of SQL's own.
  const SqlRow* sql_ = nullptr;
  std::optional<SqlOverlay> overlay_;
  std::string text_;
};

// An integer or a finite real, in the fewest digits that read back exactly.
void appendNumber(const Cell& cell, std::string& text);
// Infinity, -Infinity or NaN.
std::string_view nameOfSpecialReal(double real);
void appendJsonString(std::string_view utf8, std::string& line);

}  // namespace tf
