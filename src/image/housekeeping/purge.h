// Removes one database from a target, with its roles and catalog rows, whole or not at all.
#pragma once

#include "core/base/findings.h"
#include "image/housekeeping/script_request.h"

namespace tf {

struct PurgeOutline {
  std::string database;
  std::size_t tables = 0;
  // Where a run that did not finish left its work: a file or a schema. Empty if none did.
  std::string unfinishedCopy;
  std::vector<std::string> roles;
  std::vector<std::string> keptRoles;
};

// It borrows the target.
class Purge {
 public:
  virtual ~Purge() = default;

  [[nodiscard]] virtual PurgeOutline outline() const = 0;
  // Throws an output error if libot has the database open, or another run is at work on it.
  virtual void run() = 0;
  // Returns the paths written.
  [[nodiscard]] virtual std::vector<std::string> writeScripts(const ScriptRequest& request) const = 0;
};

// The name must be the database's in full. Without one, the target must hold only one database. Throws an input error
// if there is none, and a usage error if the purge would harm objects that others made.
std::unique_ptr<Purge> planPurge(const Target& target, const std::optional<DatabaseName>& name, Findings& findings);

}  // namespace tf
