// What a migration did, or what a dry run expects of one, as text and as JSON.
#pragma once

#include <optional>

#include "core/transfer/migration_source.h"
#include "core/transfer/table_load.h"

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
  SourceDescription source;
  std::string target;
  std::string database;
  // Empty where the engine has none.
  std::string schema;
  std::vector<SetReport> sets;
  Completeness completeness;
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

struct DryRunReport {
  // The counts are those that a load would give.
  MigrationReport expected;
  Obstacles obstacles;

  [[nodiscard]] ExitCode exitCode(ExitCode ofFindings) const {
    return obstacles.empty() ? ofFindings : ExitCode::OutputFailed;
  }
  [[nodiscard]] std::string text(const Findings& findings) const;
  [[nodiscard]] Json json(ExitCode ofFindings) const;
};

}  // namespace tf
