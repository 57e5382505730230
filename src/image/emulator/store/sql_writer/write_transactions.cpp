#include "image/emulator/store/sql_writer/write_transactions.h"

#include <algorithm>

#include "core/dialects/call_sql.h"
#include "core/dialects/chain_keeping.h"
#include "core/target/lock_table.h"
#include "image/emulator/store/row_waits.h"
#include "image/emulator/store/writers_lock.h"

namespace tf {
namespace {

const std::string kBeginChange = "BEGIN";
const std::string kCommitChange = "COMMIT";
const std::string kSavepoint = "SAVEPOINT ot_call";
const std::string kRelease = "RELEASE ot_call";

Refusal deadlockOf(const Error& error) { return Refusal(ConditionWord::Deadlock, error.what()); }

// Commits, and then tells the readers, in one round trip.
void commitAndAnnounce(const SqlBase& base, Transaction& transaction, std::span<const Command> before) {
  const std::string announcement = base.session->announcementSql(base.catalog.schema);
  transaction.commit(before, std::array{Command{announcement, {}, true}});
}

}  // namespace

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
  // Call one of these after each change.
  void noteChange() { hasChanges_ = true; }
  void undoChange(Connection& connection) noexcept;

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
  static void commitOnlyBase(const Member& member);
  void commitEachBase();
  void end() noexcept;

  std::vector<Member> members_;
  bool hasWritersLocks_ = false;
  bool hasChanges_ = false;
  // The engine has lost the earlier changes, so that nothing more can be changed or committed.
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
    base.target->lockTable(member.own, databaseKeyOf(base.catalog.plan))
        ->extendInto(*base.connection, base.catalog.plan.format);
}

void JointTransaction::takeWritersLocks() {
  requireIntact();
  if (hasWritersLocks_) return;
  for (const Member& member : members_) {
    if (!member.base->locksRows) refuseSelfDeadlock(*member.base, this);
  }
  const auto excludeEachOther = [](const Member& left, const Member& right) {
    return !left.base->locksRows && writersLockName(*left.base) == writersLockName(*right.base) &&
           left.host != right.host;
  };
  if (std::ranges::adjacent_find(members_, excludeEachOther) != members_.end())
    throw Refusal(ConditionWord::Deadlock, "the transaction has two opens of one base under different class roles");
  for (const Member& member : members_) {
    if (member.base->locksRows) continue;
    awaitWritersLock(*member.base, members_[member.host].transaction);
    extendLocksToHost(member);
    noteWritersLockHeld(*member.base, *this);
  }
  hasWritersLocks_ = true;
}

// The plan's test also fails if the transaction has, for which the server would answer COMMIT with no error.
void JointTransaction::commitOnlyBase(const Member& member) {
  SqlBase& base = *member.base;
  const std::string check = "SELECT " + base.target->dialect().chainKeeping()->callSql()->failUnless(fmt::format(
                                            "({}) = $1", base.session->planVersionSql(base.catalog.schema)));
  const std::array version = textRow(base.session->planVersion());
  const RowWaits waits(base);
  commitAndAnnounce(base, *member.transaction, std::array{Command{check, version}});
}

// A user's deferred constraint can wait for a row, and so meet a deadlock.
void JointTransaction::commit() {
  requireIntact();
  try {
    if (members_.size() == 1 && members_[0].base->locksRows && hasChanges_) {
      commitOnlyBase(members_[0]);
    } else {
      commitEachBase();
    }
  } catch (const Error& error) {
    if (error.cause() == Error::Cause::Deadlock) throw deadlockOf(error);
    throw;
  }
  end();
}

void JointTransaction::commitEachBase() {
  // Whatever can fail should do so before any base commits.
  for (const Member& member : members_) {
    std::optional<RowWaits> waits;
    if (member.base->locksRows) waits.emplace(*member.base);
    if (member.transaction) member.base->session->prepareCommit(*member.own);
    if (hasWritersLocks_) member.base->planWatch.check(*member.base);
    if (hasChanges_ && member.base->locksRows)
      member.base->session->announceChange(*member.base->connection, member.base->catalog.schema);
  }
  for (const Member& member : members_) {
    if (member.transaction) member.transaction->commit();
  }
}

void JointTransaction::undoChange(Connection& connection) noexcept {
  try {
    connection.executeAll({"ROLLBACK TO ot_call", kRelease});
  } catch (const std::exception&) {
    lost_ = true;
  }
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
    base.connection->execute(kSavepoint);
    return;
  }
  if (base.locksRows) {
    own_ = base.session->beginUnlocked(*base.connection);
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
  if (!own_ && !committed_) base_.transaction->undoChange(*base_.connection);
}

void ChangeScope::commit() {
  base_.planWatch.check(base_);
  if (!base_.locksRows) base_.session->announceChange(*base_.connection, base_.catalog.schema);
  if (!own_) {
    base_.connection->execute(kRelease);
    base_.transaction->noteChange();
  } else if (base_.locksRows) {
    commitAndAnnounce(base_, *own_, {});
  } else {
    own_->commit();
  }
  committed_ = true;
}

std::optional<Results> tryAsOneChange(SqlBase& base, const std::vector<Command>& commands) {
  JointTransaction* const transaction = base.transaction;
  const std::string announcement = transaction == nullptr ? base.session->announcementSql(base.catalog.schema) : "";
  if (transaction != nullptr) transaction->takeWritersLocks();
  std::vector<Command> all;
  all.reserve(commands.size() + 3);
  all.push_back({transaction != nullptr ? kSavepoint : kBeginChange, {}});
  for (const Command& command : commands) all.push_back(command);
  all.push_back({transaction != nullptr ? kRelease : kCommitChange, {}});
  if (transaction == nullptr) all.push_back({announcement, {}, true});
  try {
    const RowWaits waits(base);
    Results results = base.connection->pipeline(all);
    if (transaction != nullptr) transaction->noteChange();
    results.erase(results.begin());
    return results;
  } catch (const Error& error) {
    // The server may have committed before it went.
    if (error.cause() == Error::Cause::ConnectionLost) throw;
    if (transaction == nullptr) {
      if (base.connection->inTransaction()) base.connection->execute("ROLLBACK");
      return std::nullopt;
    }
    transaction->undoChange(*base.connection);
    if (error.cause() == Error::Cause::Deadlock) throw deadlockOf(error);
    return std::nullopt;
  }
}

// Outside a dynamic transaction, a call that has been undone holds no row, so the others can go on.
void retryAfterRaces(SqlBase& base, const std::function<void()>& attempt) {
  constexpr int kMostTries = 4;
  for (int tries = 1;; ++tries) {
    try {
      const RowWaits waits(base);
      return attempt();
    } catch (const Error& error) {
      const bool isDeadlock = error.cause() == Error::Cause::Deadlock;
      if (isDeadlock && (base.transaction != nullptr || tries == kMostTries)) throw deadlockOf(error);
      if (!isDeadlock && (error.cause() != Error::Cause::DataRefused || tries == kMostTries)) throw;
    }
  }
}

}  // namespace tf
