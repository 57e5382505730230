// Keeps a descriptor from the children that this process forks. A child's copy of a server's socket or of a lock file
// would keep the parent's locks and transaction alive after the parent's death.
#pragma once

namespace tf {

// In a child, the number stays open but leads nowhere. Destroy this before closing the descriptor.
class Uninherited {
 public:
  explicit Uninherited(int descriptor);
  Uninherited(const Uninherited&) = delete;
  Uninherited& operator=(const Uninherited&) = delete;
  ~Uninherited();
};

}  // namespace tf
