#include "image/emulator/store/sql_writer/change_scope.h"

#include "image/emulator/store/sql_writer/joint_transaction.h"
#include "image/emulator/store/writers_lock.h"

namespace tf {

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
