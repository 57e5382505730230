// A dynamic transaction over one or more opens. Those with the same Identity share a connection until it ends.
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
  void takeWritersLocks();
  // The engine has lost the earlier changes, so that nothing more can be changed or committed.
  void markLost() { lost_ = true; }

 private:
  struct Member {
    SqlBase* base;
    // The base's own connection, which may hold its locks.
    std::shared_ptr<Connection> own;
    // The index of the member whose connection it works through. That is its own, unless an earlier one has its
    // Identity.
    std::size_t host;
    // A host has this while its connection is in a transaction.
    std::unique_ptr<Transaction> transaction;
  };

  static void extendLocksToHost(const Member& member);
  void requireIntact() const;
  void end() noexcept;

  std::vector<Member> members_;
  bool hasWritersLocks_ = false;
  bool lost_ = false;
};

}  // namespace tf
