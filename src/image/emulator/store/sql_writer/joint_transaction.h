// A dynamic transaction over one or more opens. Those with the same storage and logon share a connection until it ends.
#pragma once

#include "image/emulator/store/sql_base.h"

namespace tf {

// It borrows the bases.
class JointTransaction final : public DynamicTransaction {
 public:
  explicit JointTransaction(std::vector<SqlBase*> bases);
  JointTransaction(const JointTransaction&) = delete;
  JointTransaction& operator=(const JointTransaction&) = delete;
  ~JointTransaction() override;

  void commit() override;
  // Call it before each change.
  void takeTurns();
  // The engine has lost the earlier changes, so that nothing more can be changed or committed.
  void markLost() { lost_ = true; }

 private:
  struct Member {
    SqlBase* base;
    // The base's own connection, which may hold its locks.
    std::shared_ptr<Connection> own;
    bool leads;
    // The leader of a connection has this while the connection is in a transaction.
    std::unique_ptr<Transaction> transaction;
  };

  void requireIntact() const;
  void end() noexcept;

  std::vector<Member> members_;
  bool hasTurns_ = false;
  bool lost_ = false;
};

}  // namespace tf
