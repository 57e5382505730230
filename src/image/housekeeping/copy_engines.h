// A copy on each engine, and what the two share.
#pragma once

#include "image/housekeeping/copy.h"

namespace tf {

inline constexpr std::string_view kCopyScriptLead = "OTCopyDB";

// What is known before the engine comes into it.
struct CopyTask {
  const Target& source;
  StoredCatalog original;
  // Fails if the original's catalog is no longer that one.
  Statements sameOriginal;
  StoredCatalog copy;
  CopyOptions options;
  const Job& job;

  [[nodiscard]] std::string purpose() const {
    return fmt::format("Copies {} as {}.", original.plan.database, copy.plan.database);
  }
  [[nodiscard]] Error ontoItself() const {
    return usageError("the copy would take the place of {} itself; give another name or target",
                      original.plan.database);
  }
};

std::unique_ptr<DatabaseCopy> planFileCopy(CopyTask task);
std::unique_ptr<DatabaseCopy> planServerCopy(CopyTask task);

// The migration that the copy is to replace, if there is one. Throws a usage error if it may not be replaced.
std::optional<StoredCatalog> catalogToReplace(const Target& destination, Connection& connection, const CopyTask& task);

}  // namespace tf
