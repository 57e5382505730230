// What a sync found and did, as text and as JSON.
#pragma once

#include "core/base/json.h"
#include "image/sync/column_widening.h"
#include "image/sync/set_changes.h"
#include "rootfile/evidence/source_judgement.h"

namespace tf {

struct SyncReport {
  struct SetLine {
    std::string set;
    std::string table;
    ChangeCounts counts;
  };

  std::string database;
  std::string source;
  std::string target;
  bool dryRun = false;
  std::vector<SetLine> sets;
  std::vector<ColumnWidening> widenings;
  SourceJudgement completeness;
  // It would have deleted rows from a set in doubt.
  bool isRefused = false;
  // Its number in DOOR_SYNC. 0 for a dry run, and for one that is refused.
  std::int64_t run = 0;
  Seconds time{};

  [[nodiscard]] std::string text(const Findings& findings) const;
  [[nodiscard]] Json json(ExitCode exitCode) const;
};

}  // namespace tf
