#include "image/emulator/store/sql_writer/write_transactions.h"

#include <algorithm>

#include "core/target/lock_table.h"
#include "image/emulator/store/writers_lock.h"

namespace tf {

// A dynamic transaction over one or more opens, which it borrows. Those with the same Identity share a connection until
// it ends.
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

JointTransaction::JointTransaction(std::vector<SqlBase*> bases) {
  std::ranges::stable_sort(bases, {}, [](const SqlBase* base) { return writersLockName(*base); });
  try {
    for (SqlBase* base : bases) {
      if (base->transaction == this) continue;
      const auto host = static_cast<std::size_t>(
          std::ranges::find(members_, base->identity, [](const Member& other) { return other.base->identity; }) -
          members_.begin());
      Member& member = members_.emplace_back(Member{base, base->connection, host, nullptr});
      base->connection = members_[host].own;
      base->transaction = this;
      // The writers' lock is left for the first change, since the program may yet wait for a DBLOCK that another writer
      // holds.
      if (base->connection == member.own) member.transaction = base->session->beginUnlocked(*member.own);
      extendLocksToHost(member);
    }
  } catch (...) {
    end();
    throw;
  }
}

JointTransaction::~JointTransaction() { end(); }

void JointTransaction::requireIntact() const {
  if (lost_) throw outputError("a failure has undone the dynamic transaction's changes; call DBXUNDO");
}

// Should the process die, the member's base must stay locked until the host's transaction has ended too.
void JointTransaction::extendLocksToHost(const Member& member) {
  const SqlBase& base = *member.base;
  if (base.connection != member.own)
    base.target->lockTable(member.own, databaseKeyOf(base.catalog.plan))->extendInto(*base.connection);
}

void JointTransaction::takeWritersLocks() {
  requireIntact();
  if (hasWritersLocks_) return;
  for (const Member& member : members_) refuseSelfDeadlock(*member.base, this);
  const auto excludeEachOther = [](const Member& left, const Member& right) {
    return writersLockName(*left.base) == writersLockName(*right.base) && left.host != right.host;
  };
  if (std::ranges::adjacent_find(members_, excludeEachOther) != members_.end())
    throw Refusal(ConditionWord::Deadlock, "the transaction has two opens of one base under different class roles");
  for (const Member& member : members_) {
    awaitWritersLock(*member.base, members_[member.host].transaction);
    extendLocksToHost(member);
    noteWritersLockHeld(*member.base, *this);
  }
  hasWritersLocks_ = true;
}

void JointTransaction::commit() {
  requireIntact();
  // Whatever can fail should do so before any base commits.
  for (const Member& member : members_) {
    if (member.transaction) member.base->session->prepareCommit(*member.own);
    if (hasWritersLocks_) member.base->planWatch.check(*member.base);
  }
  for (const Member& member : members_) {
    if (member.transaction) member.transaction->commit();
  }
  end();
}

void JointTransaction::end() noexcept {
  for (Member& member : members_) {
    member.transaction.reset();
    member.base->connection = member.own;
    member.base->transaction = nullptr;
  }
  members_.clear();
  noteWritersLocksReleased(*this);
}

std::unique_ptr<DynamicTransaction> beginTransaction(const std::vector<SqlBase*>& bases) {
  return std::make_unique<JointTransaction>(bases);
}

ChangeScope::ChangeScope(SqlBase& base, Reach reach) : base_(base) {
  if (base.transaction != nullptr) {
    base.transaction->takeWritersLocks();
    base.connection->execute("SAVEPOINT ot_call");
    return;
  }
  refuseSelfDeadlock(base);
  if (reach == Reach::OneRow) own_ = base.session->beginUnlocked(*base.connection);
  hasWritersLock_ = false;
  if (!own_) takeWritersLock();
}

void ChangeScope::takeWritersLock() {
  awaitWritersLock(base_, own_);
  hasWritersLock_ = true;
}

ChangeScope::~ChangeScope() {
  if (own_ || committed_) return;
  try {
    base_.connection->executeAll({"ROLLBACK TO ot_call", "RELEASE ot_call"});
  } catch (const std::exception&) {
    base_.transaction->markLost();
  }
}

void ChangeScope::commit() {
  base_.planWatch.check(base_);
  base_.session->announceChange(*base_.connection, base_.catalog.schema);
  if (own_) {
    own_->commit();
  } else {
    base_.connection->execute("RELEASE ot_call");
  }
  committed_ = true;
}

}  // namespace tf
