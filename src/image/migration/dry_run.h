// All that a migration can find out before it loads: of the target, of the source, and of the plan. It writes nothing.
#pragma once

#include "core/transfer/migration.h"

namespace tf {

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

// Throws the usage and input errors that migrate() would.
DryRunReport rehearseMigration(const Source& source, const Target& target, const MigrationOptions& options,
                               const Job& job);

}  // namespace tf
