#include "image/emulator/store/row_waits.h"

#include "image/emulator/call_lock.h"

namespace tf {

class RowWaits::Wait {};

RowWaits::RowWaits(SqlBase& base)
    : base_(base), connection_(base.connection), outer_(connection_->watchStatements(this)) {}

RowWaits::~RowWaits() { connection_->watchStatements(outer_); }

StatementWatcher::Verdict RowWaits::await(const Sleep& sleep) noexcept {
  if (base_.connection == connection_) withoutCallLock([&] { sleep(std::chrono::milliseconds(50)); });
  return Verdict::GoOn;
}

}  // namespace tf
