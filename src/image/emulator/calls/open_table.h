// The process's opens, for the thread that has the CallLock. A forked child starts with none.
#pragma once

#include <memory>

#include "image/emulator/calls/open_base.h"

namespace tf {

// An id's two bytes are equal, so it reads the same in either byte order.
inline BaseId baseIdAt(InParameter base) { return static_cast<BaseId>(base[0] << 8 | base[1]); }

// Throws a Refusal if the process has too many opens to add one of this base.
void requireRoomFor(const DatabaseName& database);
// Gives the open its id.
OpenBase& addOpen(std::unique_ptr<OpenBase> open);
void removeOpen(BaseId id);

// Null if there is none.
OpenBase* findOpen(BaseId id);
// The same, once no other thread is waiting for a lock through it.
OpenBase* findIdleOpen(BaseId id);
std::vector<OpenBase*> allOpens();
bool isClosedId(BaseId id);

}  // namespace tf
