// Turns one set into rows, kept bytes and rejects. It does not know where they go.
#pragma once

#include "core/base/clock.h"
#include "core/plan/plan_fitting.h"
#include "core/plan/row_writer.h"
#include "image/migration/set_source.h"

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

  void operator+=(const LoadCounts& more) {
    read += more.read;
    loaded += more.loaded;
    rejected += more.rejected;
    kept += more.kept;
  }
};

// Notes the orphans, rejects, kept values and content digest in the table. `rows` are that table's.
LoadCounts loadTable(const Source& source, SourceRows& rows, Table& table, const TableWriters& writers, const Job& job);

}  // namespace tf
