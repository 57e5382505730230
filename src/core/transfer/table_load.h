// Turns one table's records into rows, kept bytes and rejects. It does not know where they go.
#pragma once

#include "core/plan/record_source.h"
#include "core/plan/row_writer.h"

namespace tf {

// The caller finishes them.
struct TableWriters {
  RowWriter& rows;
  RowWriter& kept;
  RowWriter& rejects;
};

struct LoadCounts {
  std::uint64_t read = 0;
  std::uint64_t loaded = 0;
  std::uint64_t rejected = 0;
  std::uint64_t kept = 0;
  // On any link.
  std::int64_t highestPlace = 0;

  void operator+=(const LoadCounts& more) {
    read += more.read;
    loaded += more.loaded;
    rejected += more.rejected;
    kept += more.kept;
    highestPlace = std::max(highestPlace, more.highestPlace);
  }
};

// Notes the orphans, disorder, rejects, kept values and content digest in the table. `records` are its own, numbered.
LoadCounts loadTable(const TableSource& records, Table& table, const TableWriters& writers, const Job& job);

}  // namespace tf
