// Copies a migration under a new name, from one snapshot, whole or not at all.
#pragma once

#include "core/plan/plan_fitting.h"
#include "image/housekeeping/script_request.h"

namespace tf {

struct CopyOptions {
  DatabaseName name;
  // Where the copy goes. If null: the same server database, or a SQLite file beside the original.
  std::shared_ptr<const Target> destination;
  IfPresent ifPresent = IfPresent::Refuse;
  // If empty, that of the original's roles.
  std::string rolePrefix;
  // Those of the original's classes, where they are known.
  std::map<UserClass, Secret> passwords;
};

struct CopyOutline {
  std::string target;
  // Empty where the engine has no schemas.
  std::string schema;
  std::vector<std::string> roles;
};

class DatabaseCopy {
 public:
  virtual ~DatabaseCopy() = default;

  [[nodiscard]] virtual CopyOutline outline() const = 0;
  virtual void run() = 0;
  // Returns the paths written.
  [[nodiscard]] virtual std::vector<std::string> writeScripts(const ScriptRequest& request) const = 0;
};

// It borrows the target and the job, and changes nothing. Throws a usage error if the copy is there and may not be
// replaced, or if it would harm the original or objects that others made.
std::unique_ptr<DatabaseCopy> planCopy(const Target& target, const StoredCatalog& original, const CopyOptions& options,
                                       const Job& job);

}  // namespace tf
