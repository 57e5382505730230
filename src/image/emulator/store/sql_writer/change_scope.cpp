#include "image/emulator/store/sql_writer/change_scope.h"

#include "core/engines/postgresql/pg_live_edit.h"
#include "image/emulator/store/sql_writer/joint_transaction.h"
#include "image/emulator/store/write_turn.h"

namespace tf {

ChangeScope::ChangeScope(SqlBase& base, Reach reach) : base_(base) {
  if (base.transaction != nullptr) {
    base.transaction->takeTurns();
    base.connection->execute("SAVEPOINT ot_call");
    return;
  }
  requireTurnIsNotOwn(base);
  if (base.target->dialect().style().targetIsFile) {
    own_ = beginWithFileTurn(base);
    return;
  }
  own_ = std::make_unique<Transaction>(*base.connection, Intent::Write);
  hasTurn_ = false;
  if (reach == Reach::Chains) takeTurn();
}

void ChangeScope::takeTurn() {
  takeServerTurn(base_);
  hasTurn_ = true;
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
  if (!base_.target->dialect().style().targetIsFile) announceChange(*base_.connection, base_.catalog.schema);
  if (own_) {
    own_->commit();
  } else {
    base_.connection->execute("RELEASE ot_call");
  }
  committed_ = true;
}

}  // namespace tf
