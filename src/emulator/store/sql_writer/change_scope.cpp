#include "emulator/store/sql_writer/change_scope.h"

#include "emulator/store/sql_writer/joint_transaction.h"
#include "emulator/store/write_turn.h"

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
  if (!base_.target->dialect().style().targetIsFile)
    base_.connection->execute("SELECT 1 FROM pg_notify('turboferry', $1)", textRow(base_.catalog.schema));
  if (own_) {
    own_->commit();
  } else {
    base_.connection->execute("RELEASE ot_call");
  }
  committed_ = true;
}

bool startWriteAheadLog(SqlBase& base) {
  const std::vector<std::string> logging{"wal"};
  try {
    return base.connection->texts("PRAGMA journal_mode") != logging &&
           base.connection->texts("PRAGMA journal_mode = WAL") == logging;
  } catch (const Error&) {
    // The file is busy or read-only. The change is as safe with the rollback journal, or says why it fails.
    return false;
  }
}

void endWriteAheadLog(SqlBase& base) noexcept {
  try {
    base.connection->executeAll({"PRAGMA busy_timeout = 0", "PRAGMA journal_mode = DELETE"});
  } catch (const std::exception&) {
    // Another open has the file, which stays as it is.
  }
}

}  // namespace tf
