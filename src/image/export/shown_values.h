// An entry's values as CSV and JSON show them. It borrows its arguments.
#pragma once

#include "image/export/line_format.h"

namespace tf {

enum class ShownKind : std::uint8_t { Null, Exact, Real, Infinite, Date, Text, Hex };

struct ShownValue {
  ShownKind kind;
  std::string_view text;
};

class ShownValues {
 public:
  ShownValues(const Table& table, const ExportOptions& options, ExportLosses& losses);

  [[nodiscard]] const std::vector<ColumnIndex>& columns() const { return shown_; }
  void read(const StoredEntry& entry);
  // The text is valid until the next call.
  ShownValue show(ColumnIndex column);

 private:
  std::string_view formattedDate(const Column& column, std::string_view iso);

  const Table& table_;
  const ExportOptions& options_;
  ExportLosses& losses_;
  RowCodec codec_;
  std::vector<ColumnIndex> shown_;
  // In the order of StoredEntry::control. Empty unless they are shown.
  std::vector<ColumnIndex> control_;
  std::span<Cell> cells_;
  std::string text_;
};

// An integer or a finite real, in the fewest digits that read back exactly.
void appendNumber(const Cell& cell, std::string& text);

}  // namespace tf
