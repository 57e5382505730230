// Administration of the migrations in a PostgreSQL database, each in a schema of its own.
#pragma once

#include "core/target/administration.h"

namespace tf {

class PgAdministration final : public Administration {
 public:
  explicit PgAdministration(const Target& target) : target_(target) {}

  // These two have a source file each.
  [[nodiscard]] std::unique_ptr<Operation> planCopy(CopyTask task, SourceHooks hooks, const Job& job) const override;
  [[nodiscard]] std::unique_ptr<Operation> planPurge(const std::string& name, SourceHooks hooks,
                                                     Findings& findings) const override;

  [[nodiscard]] std::vector<std::string> othersReferences(Connection& connection, const Schema& schema,
                                                          const Table& table) const override;
  [[nodiscard]] std::string_view wordsToLockFreeRows() const override { return "FOR UPDATE SKIP LOCKED"; }

 private:
  const Target& target_;
};

// Keeps other runs from the plan's schema until the transaction ends, and limits each wait for a table.
Statements lockOutOtherRunsSql(const Plan& plan);
// Fails if libot has the database open, or if others have built on it.
Statements requireRemovable(const Plan& plan);

}  // namespace tf
