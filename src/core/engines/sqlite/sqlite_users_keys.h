// The foreign keys that users have added to a SQLite file. SQLite enforces all of a file's keys or none, and the
// migration's own must let a damaged source's orphans in. So an edit leaves them all off, and enforces the users' here.
#pragma once

#include "core/dialects/sections.h"
#include "core/target/live_edit.h"

namespace tf {

struct UsersKey;

// It borrows the connection and the plan, and needs one transaction throughout.
class UsersKeys {
 public:
  UsersKeys(Connection& connection, const Plan& plan);
  UsersKeys(const UsersKeys&) = delete;
  UsersKeys& operator=(const UsersKeys&) = delete;
  ~UsersKeys();

  // Each as "foreign key from VISITS to PETS".
  [[nodiscard]] std::vector<std::string> toOwnTables() const;
  [[nodiscard]] std::vector<std::string> toColumn(const Table& table, const Column& column) const;

  // Notes the values that have no parent as it is, which enforce() then lets pass.
  void noteDanglingValues();
  // Carries out each ON DELETE action. Throws an output error if a row is left without its parent.
  std::vector<Cascade> enforce();

 private:
  [[nodiscard]] bool isOwn(const UsersKey& key) const;
  [[nodiscard]] bool losesParentsOnlyByDeletion(const UsersKey& key) const;
  [[nodiscard]] std::vector<std::string> danglingValues(const UsersKey& key) const;

  Connection& connection_;
  Tables tables_;
  std::vector<UsersKey> keys_;
};

// In any letter case. Null if there is none.
const Table* tableNamed(const Tables& tables, std::string_view name);

}  // namespace tf
