// Administration of a SQLite file, which holds one database and has one writer at a time.
#pragma once

#include "core/target/administration.h"

namespace tf {

class SqliteAdministration final : public Administration {
 public:
  explicit SqliteAdministration(const Target& target) : target_(target) {}

  // These two have a source file each.
  [[nodiscard]] std::unique_ptr<Operation> planCopy(CopyTask task, SourceHooks hooks, const Job& job) const override;
  [[nodiscard]] std::unique_ptr<Operation> planPurge(const std::string& name, SourceHooks hooks,
                                                     Findings& findings) const override;

  [[nodiscard]] std::vector<std::string> othersReferences(Connection& connection, const Schema& schema,
                                                          const Table& table) const override;

 private:
  const Target& target_;
};

// The database that a stopped migration was loading there. Empty if it had not named it yet, or stopped in mid-write.
std::string nameInUnfinished(const FilePath& file);

// Defines `require_idle FILE`, which stops if libot has the file open or a run is building it anew.
extern const std::string_view kRequireIdleFunction;

// Fails unless one of the plans names all that is in the file.
Statements requireOnlyOwnObjects(const std::vector<const Plan*>& plans);

}  // namespace tf
