// Takes a table's rows: a live table, or a loader's file.
#pragma once

#include "values/cell.h"

namespace tf {

class RowWriter {
 public:
  virtual ~RowWriter() = default;
  // The row need not outlive the call.
  virtual void write(Row row) = 0;
  // Rows may be lost without this.
  virtual void finish() = 0;
};

}  // namespace tf
