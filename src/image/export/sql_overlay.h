// Puts a row's SQL values in place of what its entry's bytes give, in the columns of an export.
#pragma once

#include "image/export/sql_row.h"

namespace tf {

// Other rules may give the export other columns than the target has. It borrows both tables.
class SqlOverlay {
 public:
  SqlOverlay(const Table& exported, const Table& stored);

  // False if a value that the bytes lack has no column in the export, or if some column would be made from its bytes.
  [[nodiscard]] bool covers(const SqlRow& row) const;
  // The row's own value for an export's column, or nothing where the entry's bytes serve. It borrows from the row.
  [[nodiscard]] std::optional<Cell> valueFor(ColumnIndex column, const SqlRow& row) const;

 private:
  const Table& exported_;
  const Table& stored_;
  // For each of the export's columns, the target's column that shows the same bytes in the same way.
  std::vector<std::optional<ColumnIndex>> counterparts_;
};

}  // namespace tf
