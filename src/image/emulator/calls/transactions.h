// Ending a transaction, which DBCLOSE does too.
#pragma once

#include "image/emulator/calls/open_base.h"

namespace tf {

// While a change or a commit waits for another writer, other threads make their calls. This keeps them out of its open,
// and of the other opens in its transaction.
class OpensInUse {
 public:
  explicit OpensInUse(const OpenBase& changed);
  OpensInUse(const OpensInUse&) = delete;
  OpensInUse& operator=(const OpensInUse&) = delete;
  ~OpensInUse();

 private:
  std::vector<OpenBase*> opens_;
};

enum class Ending : std::uint8_t { Commit, Undo };

// Ends the open's transaction in every base that takes part, even if the commit fails.
void endTransaction(OpenBase& open, Ending ending);

}  // namespace tf
