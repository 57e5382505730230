// What one pass over a column's values shows about their form, in constant memory.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "core/plan/column_codec.h"
#include "core/plan/record_source.h"

namespace tf {

class ColumnProfile {
 public:
  void add(const Reading& reading, Bytes stored) {
    if (reading.cell.isNull()) {
      addNull(stored, 1);
      ++nulls_;
    } else {
      ++countByStyles_[reading.styles.bits()];
    }
  }

  void merge(const ColumnProfile& other);

  [[nodiscard]] std::uint64_t nulls() const { return nulls_; }
  // NULLs too. Only a column that is inexact or has a condition is profiled.
  [[nodiscard]] std::uint64_t seen() const;
  [[nodiscard]] Style usualStyle() const;
  // How many values, NULLs aside, the style would not rebuild.
  [[nodiscard]] std::uint64_t departures(Style style) const;
  [[nodiscard]] ByteBuffer commonestNullBytes() const { return commonestNull().bytes; }
  // What NULL stands for in this column. Every reader of the catalog can see these bytes, so where they occur only once
  // and might be someone's data, this gives a filler that is no number instead.
  [[nodiscard]] ByteBuffer usualNullBytes(const Encoding& encoding) const;

 private:
  struct Pattern {
    ByteBuffer bytes;
    std::uint64_t count = 0;
  };
  void addNull(Bytes stored, std::uint64_t count);
  [[nodiscard]] Pattern commonestNull() const;

  std::array<std::uint64_t, StyleSet::kCombinations> countByStyles_{};
  std::uint64_t nulls_ = 0;
  std::vector<Pattern> nullPatterns_;
};

struct TableProfile {
  // One for each of the table's columns.
  std::vector<ColumnProfile> columns;
  std::uint64_t records = 0;
  RecordNumber lastRecord = RecordNumber::None;
  RecordSum sum;
};

using RecordVisitor = std::function<void(RecordNumber, Bytes)>;
// Visits each stored record of a table, wherever they are kept.
using TableScan = std::function<void(const Table&, const RecordVisitor&)>;

TableProfile profileTable(const TableScan& scan, const Table& table, Progress& progress);
// The same, but faster and with the sum.
TableProfile profileTable(const TableSource& records, const Table& table, Progress& progress, Jobs jobs);

}  // namespace tf
