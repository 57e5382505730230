#include "image/emulator/store/sql_writer/joint_transaction.h"

#include <algorithm>

#include "core/engines/postgresql/pg_lock_table.h"
#include "image/emulator/store/write_turn.h"

namespace tf {
namespace {

std::string turnNameOf(const SqlBase& base) { return base.storage + " " + base.catalog.schema; }

bool isInFile(const SqlBase& base) { return base.target->dialect().style().targetIsFile; }

}  // namespace

JointTransaction::JointTransaction(std::vector<SqlBase*> bases) {
  std::ranges::stable_sort(bases, {}, [](const SqlBase* base) { return turnNameOf(*base); });
  try {
    for (SqlBase* base : bases) {
      if (base->transaction == this) continue;
      const auto leader = std::ranges::find_if(members_, [&](const Member& member) {
        return member.base->storage == base->storage && member.base->logon == base->logon;
      });
      const bool leads = leader == members_.end();
      const std::shared_ptr<Connection> shared = leads ? base->connection : leader->own;
      Member& member = members_.emplace_back(Member{base, base->connection, leads, nullptr});
      base->connection = shared;
      base->transaction = this;
      base->inTransaction = true;
      // On SQLite, beginning takes the turn, and the program may yet wait for a DBLOCK that another writer holds.
      if (isInFile(*base)) continue;
      if (leads) {
        member.transaction = std::make_unique<Transaction>(*shared, Intent::Write);
      } else {
        announceGuest(*shared, *member.own, base->catalog.plan);
      }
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

void JointTransaction::takeTurns() {
  requireIntact();
  if (hasTurns_) return;
  for (const Member& member : members_) requireTurnIsNotOwn(*member.base, this);
  const auto sameTurn = [](const Member& left, const Member& right) {
    return turnNameOf(*left.base) == turnNameOf(*right.base) && left.base->connection != right.base->connection;
  };
  if (std::ranges::adjacent_find(members_, sameTurn) != members_.end())
    throw Refusal(ConditionWord::Deadlock, "the transaction has two opens of one base under different class roles");
  for (Member& member : members_) {
    if (!isInFile(*member.base)) {
      takeServerTurn(*member.base);
      if (!member.leads) announceGuest(*member.base->connection, *member.own, member.base->catalog.plan);
    } else if (member.leads && !member.transaction) {
      member.transaction = beginWithFileTurn(*member.base);
    }
    noteTurnKept(*member.base, *this);
  }
  hasTurns_ = true;
}

void JointTransaction::commit() {
  requireIntact();
  // After a failed statement, PostgreSQL answers COMMIT by rolling back, with no error. Any other statement fails.
  // This one also has the deferred constraints checked before any base commits.
  for (const Member& member : members_) {
    if (member.transaction && !isInFile(*member.base)) member.own->execute("SET CONSTRAINTS ALL IMMEDIATE");
    if (hasTurns_) member.base->planWatch.check(*member.base);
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
    member.base->inTransaction = false;
  }
  members_.clear();
  noteTurnsGivenUp(*this);
}

std::unique_ptr<DynamicTransaction> beginTransaction(const std::vector<SqlBase*>& bases) {
  return std::make_unique<JointTransaction>(bases);
}

}  // namespace tf
