// A target's row in which plain SQL has stored some value that the entry's bytes do not give back.
#pragma once

#include <algorithm>

#include "core/plan/misfit_cause.h"

namespace tf {

struct SqlRow {
  struct Misfit {
    ColumnIndex column;
    MisfitCause cause;
  };

  // As the target has it, which may differ from the export's columns.
  const Table* table;
  SequenceNumber sequence;
  // One for each column.
  std::vector<Value> values;
  std::vector<Misfit> misfits;

  // Whether the entry's bytes can stand for the row.
  [[nodiscard]] bool fitsItsEntry() const { return std::ranges::none_of(misfits, losesValue, &Misfit::cause); }
};

}  // namespace tf
