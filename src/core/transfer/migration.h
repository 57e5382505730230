// A whole migration: profile, load, index, verify, and only then publish.
#pragma once

#include "core/transfer/migration_report.h"

namespace tf {

struct MigrationOptions {
  IfPresent ifPresent = IfPresent::Refuse;
  bool verify = true;
  // Make the source's roles.
  bool security = false;
  std::string rolePrefix;
  // Keep what an earlier run loaded, and its choices of replacing, of roles and of the catalog's format.
  bool resume = false;
  // The user has asked for the format of the source's draft, so an earlier run's may not take its place.
  bool formatIsGiven = false;
  // Load only these into the unfinished copy, which other runs may be filling too, and leave it for a resume.
  TableChoice onlyTables;

  [[nodiscard]] Start start() const {
    if (onlyTables) return Start::Share;
    return resume ? Start::Resume : Start::Afresh;
  }
};

// If it throws, or verification finds a difference, whatever the target held before is still there.
MigrationReport migrate(const MigrationSource& source, const Target& target, const MigrationOptions& options,
                        const Job& job);

// A dry run: all that can be found out about the target, the source and the plan without writing. Throws the usage and
// input errors that migrate() would.
DryRunReport rehearseMigration(const MigrationSource& source, const Target& target, const MigrationOptions& options,
                               const Job& job);

}  // namespace tf
