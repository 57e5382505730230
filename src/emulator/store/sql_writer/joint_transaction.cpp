#include "emulator/store/sql_writer/joint_transaction.h"

#include <map>
#include <mutex>
#include <thread>

#include "emulator/locks/server_board.h"

namespace tf {
namespace {

std::string turnNameOf(const SqlBase& base) { return base.storage + " " + base.catalog.schema; }

struct TurnHolder {
  const JointTransaction* transaction;
  std::thread::id thread;
};

struct HeldTurns {
  std::mutex mutex;
  std::map<std::string, TurnHolder> byName;
};

// Never destroyed, since a transaction may end while the process exits.
HeldTurns& heldTurns() {
  static auto* const turns = new HeldTurns;
  return *turns;
}

bool isInFile(const SqlBase& base) { return base.target->dialect().style().targetIsFile; }

}  // namespace

void requireTurnIsNotOwn(const SqlBase& base) {
  const std::scoped_lock lock(heldTurns().mutex);
  const auto held = heldTurns().byName.find(turnNameOf(base));
  if (held == heldTurns().byName.end() || held->second.thread != std::this_thread::get_id()) return;
  throw Refusal(
      ConditionWord::Deadlock,
      fmt::format("another open of {} in this process has changed it in a dynamic transaction; end that first",
                  base.catalog.plan.database));
}

void takeServerTurn(const SqlBase& base) {
  const auto key = static_cast<std::int64_t>(hashBytes(asBytes("turboferry writes " + base.catalog.schema)) >> 1);
  base.connection->execute("SELECT pg_advisory_xact_lock(CAST($1 AS bigint))", std::array{Cell::ofInteger(key)});
}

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
  for (const Member& member : members_) requireTurnIsNotOwn(*member.base);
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
      member.transaction = std::make_unique<Transaction>(*member.own, Intent::Write);
    }
    const std::scoped_lock lock(heldTurns().mutex);
    heldTurns().byName[turnNameOf(*member.base)] = {this, std::this_thread::get_id()};
  }
  hasTurns_ = true;
}

void JointTransaction::commit() {
  requireIntact();
  // After a failed statement, PostgreSQL answers COMMIT by rolling back, with no error. Any other statement fails.
  for (const Member& member : members_) {
    if (member.transaction) member.own->execute("SELECT 1");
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
  const std::scoped_lock lock(heldTurns().mutex);
  std::erase_if(heldTurns().byName, [this](const auto& turn) { return turn.second.transaction == this; });
}

std::unique_ptr<DynamicTransaction> beginTransaction(const std::vector<SqlBase*>& bases) {
  return std::make_unique<JointTransaction>(bases);
}

}  // namespace tf
