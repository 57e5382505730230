// For a change that may wait inside the server, for a row that another transaction holds.
#pragma once

#include "image/emulator/store/sql_base.h"

namespace tf {

// While it lives, a statement on the base's connection that takes more than a few milliseconds lets the process's other
// threads make their calls, so keep them out of the open, and do not use its reader meanwhile. A wait that closes a
// circle which the server cannot see fails with Error::Cause::Deadlock. It costs nothing unless a statement waits.
class RowWaits final : private StatementWatcher {
 public:
  explicit RowWaits(SqlBase& base);
  RowWaits(const RowWaits&) = delete;
  RowWaits& operator=(const RowWaits&) = delete;
  ~RowWaits() override;

 private:
  class Wait;

  Verdict await(const Sleep& sleep) noexcept override;

  SqlBase& base_;
  std::shared_ptr<Connection> connection_;
  StatementWatcher* outer_ = nullptr;
  // Null until a statement waits.
  std::unique_ptr<Wait> wait_;
};

// Whether a statement has waited on it under a RowWaits that still lives. Other threads must then leave it alone.
bool isWaitingForRow(const Connection& connection);

}  // namespace tf
