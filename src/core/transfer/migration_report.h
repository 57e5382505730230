// What a migration did, as text and as JSON.
#pragma once

#include <optional>

#include "core/transfer/table_load.h"
#include "rootfile/evidence/source_judgement.h"
#include "rootfile/source/source_options.h"

namespace tf {

struct SetReport {
  std::string set;
  std::string table;
  LoadCounts counts;
  // Loading and verifying.
  Seconds time{};
  // An earlier run had loaded it.
  bool resumed = false;
};

// Both add the totals, with `time` as theirs.
std::string formatSetReports(const std::vector<SetReport>& sets, Seconds time);
Json withSetReports(Json report, const std::vector<SetReport>& sets, Seconds time);

struct MigrationReport {
  std::string database;
  std::string source;
  SourceForm form;
  std::string target;
  // Empty where the engine has none.
  std::string schema;
  std::vector<SetReport> sets;
  SourceJudgement judgement;
  // The source has faults. Every entry was still loaded or rejected.
  bool damaged = false;
  // Absent if verification was skipped.
  std::optional<std::uint64_t> differences;
  // Where the copy was left, if it failed verification or only some sets were asked for.
  std::string unfinishedCopy;
  Seconds time{};

  [[nodiscard]] std::string text(const Findings& findings) const;
  [[nodiscard]] Json json(ExitCode exitCode) const;
};

}  // namespace tf
