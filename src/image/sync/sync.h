// Brings a migration up to date with a newer copy of its source, by writing only what differs.
#pragma once

#include "image/import/import_options.h"
#include "image/sync/sync_report.h"

namespace tf {

struct SyncOptions {
  bool dryRun = false;
  // Overwrite what has been written to the target since the last load.
  bool overwrites = false;
  // Delete rows even from a set whose completeness is in doubt.
  bool allowsDeletions = false;
  // For the catalog, if the source was built from exports.
  std::optional<ImportOptions> imports;
};

// Throws a usage or output error to refuse, and so does a dry run. If it throws, the target has the entries that it
// had, though perhaps in wider columns. Deletions that are in doubt are faults instead, and nothing is then changed.
SyncReport syncMigration(const Source& source, const Target& target, const StoredCatalog& catalog,
                         const SyncOptions& options, const Job& job);

}  // namespace tf
