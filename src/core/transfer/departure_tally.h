// Counts a table's unusual values by column and reason, with an example of each.
#pragma once

#include <map>
#include <tuple>

#include "core/plan/record_source.h"

namespace tf {

enum class Outcome : std::uint8_t { Kept, NullAndKept, UsualNull };

class DepartureTally {
 public:
  void add(ColumnIndex column, Departure reason, Outcome outcome, RecordNumber record, Bytes stored);
  void merge(const DepartureTally& other);
  void report(const TableSource& source, const Table& table, Findings& findings) const;

 private:
  struct Count {
    std::uint64_t values = 0;
    RecordNumber firstRecord = RecordNumber::None;
    ByteBuffer firstBytes;
  };
  [[nodiscard]] std::uint64_t corruptValues(ColumnIndex column) const;

  std::map<std::tuple<ColumnIndex, Departure, Outcome>, Count> counts_;
};

}  // namespace tf
