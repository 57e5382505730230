// Takes a table's rows: a live table, or a loader's file.
#pragma once

#include <memory>
#include <vector>

#include "core/values/cell.h"

namespace tf {

// Rows of one width, with their own copy of the text.
class RowBuffer {
 public:
  void add(Row row);
  [[nodiscard]] std::size_t cellCount() const { return cells_.size(); }
  [[nodiscard]] std::size_t width() const { return width_; }
  // Row after row, valid until the next change.
  std::span<const Cell> cells();
  void clear();

 private:
  std::size_t width_ = 0;
  // Until cells(), their pointers are stale, and their bytes lie back to back in text_.
  std::vector<Cell> cells_;
  std::vector<char> text_;
  std::size_t textBytes_ = 0;
};

class RowWriter {
 public:
  virtual ~RowWriter() = default;
  // The row need not outlive the call.
  virtual void write(Row row) = 0;
  virtual void writeAll(RowBuffer& rows);
  // Rows may be lost without this.
  virtual void finish() = 0;

  // A writer for another thread. It holds its rows, as ready as they can be, until its finish() passes them to this
  // one, and can then be used again. Only one thread at a time may be in such a finish().
  virtual std::unique_ptr<RowWriter> batch();
};

// For a pass that only counts.
class DiscardedRows final : public RowWriter {
 public:
  void write(Row /*row*/) override {}
  void finish() override {}
  std::unique_ptr<RowWriter> batch() override { return std::make_unique<DiscardedRows>(); }
};

}  // namespace tf
