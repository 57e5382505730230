// Takes a live migration from the first catalog format to the second. No entry and no place changes.
#pragma once

#include "image/restructure/restructure.h"

namespace tf {

struct UpgradeReport {
  std::string database;
  std::string target;
  ChangeOutcome outcome = ChangeOutcome::Unchanged;
  // Those that plain SQL had left NULL or wrong.
  std::uint64_t derivedValues = 0;
  std::vector<std::string> files;

  [[nodiscard]] std::string text() const;
  [[nodiscard]] Json json() const;
};

// Each throws a usage error for an upgrade that is refused, and leaves the target as it was after any failure.
UpgradeReport applyUpgrade(const Target& target, const StoredCatalog& catalog, const Job& job);
// These two only read the target.
UpgradeReport dryRunUpgrade(const Target& target, const StoredCatalog& catalog, const Job& job);
UpgradeReport scriptUpgrade(const Target& target, const StoredCatalog& catalog, const ScriptOptions& options,
                            const Job& job);

}  // namespace tf
