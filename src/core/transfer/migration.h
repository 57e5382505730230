// A whole migration: profile, load, index, verify, and only then publish.
#pragma once

#include "core/target/target.h"
#include "core/transfer/migration_report.h"

namespace tf {

struct MigrationOptions {
  PlanOptions plan;
  IfPresent ifPresent = IfPresent::Refuse;
  bool verify = true;
  // Make a role for each class with a password.
  bool security = false;
  std::string rolePrefix;
  // Keep what an earlier run loaded, and its choices of replacing and of roles.
  bool resume = false;
  // Load only these into the unfinished copy, which other runs may be filling too, and leave it for a resume.
  std::optional<std::vector<SetNumber>> onlySets;

  [[nodiscard]] Start start() const {
    if (onlySets) return Start::Share;
    return resume ? Start::Resume : Start::Afresh;
  }
};

// If it throws, or verification finds a difference, whatever the target held before is still there.
MigrationReport migrate(const Source& source, const Target& target, const MigrationOptions& options, const Job& job);

}  // namespace tf
