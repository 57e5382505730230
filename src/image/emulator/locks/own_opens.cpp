#include "image/emulator/locks/own_opens.h"

#include <algorithm>
#include <set>

#include "image/emulator/store/row_waits.h"

namespace tf {
namespace {

// Never destroyed, because bases may be closed while the process exits.
std::set<OwnOpen*>& opensWithSlots() {
  static auto* const opens = new std::set<OwnOpen*>;
  return *opens;
}

// A blocked session is a node of its own, which waits for the other session as a writer does for a writers' lock. If
// it is an open's, that open's locks stay until it goes on.
LockOwner ownerForSession(const BlockedSession& blocked, const std::vector<LockOwner>& owners,
                          std::string_view storage) {
  const WritersLockKey key = sessionKey(storage, blocked.waiter);
  LockOwner session{.slot = blocked.waiter, .process = ProcessKey{raw(key)}};
  session.writersLocks = {{key}, sessionKey(storage, blocked.holder)};
  if (const auto open = std::ranges::find(owners, blocked.waiter, &LockOwner::slot); open != owners.end()) {
    session.base = open->base;
    session.held = open->held;
  }
  return session;
}

}  // namespace

void addOwnOpen(OwnOpen& open) { opensWithSlots().insert(&open); }
void removeOwnOpen(OwnOpen& open) { opensWithSlots().erase(&open); }

std::vector<OwnOpen*> ownOpens() {
  std::vector<OwnOpen*> opens(opensWithSlots().begin(), opensWithSlots().end());
  std::erase_if(opens, [](const OwnOpen* open) { return open->isInherited(); });
  return opens;
}

// A session whose statement waits has its own node.
std::vector<WritersLockKey> keysHeldByThisThread() {
  std::vector<WritersLockKey> keys = writersLocksOfThisThread();
  for (const OwnOpen* open : ownOpens()) {
    if (open->locksRows && open->thread == ownThreadKey() && !isWaitingForRow(*open->connection) &&
        open->connection->inTransaction())
      keys.push_back(sessionKey(open->storage, open->slot));
  }
  return keys;
}

std::vector<LockOwner> withBlockedSessions(std::vector<LockOwner> owners, LockTable& table, const OwnOpen& reader) {
  // A circle comes out of the server only through the transaction of a thread that waits for something else.
  const auto holdsKeys = [](const LockOwner& owner) { return !owner.writersLocks.held.empty(); };
  if (std::ranges::none_of(owners, holdsKeys) && keysHeldByThisThread().empty()) return owners;
  const std::vector<BlockedSession> blocked = table.blockedSessions();
  if (blocked.empty()) return owners;
  // An open may have unlocked between the first reading and its wait.
  owners = readOwners(table, reader.base);
  for (const BlockedSession& each : blocked) owners.push_back(ownerForSession(each, owners, reader.storage));
  return owners;
}

std::vector<LockOwner> ownersElsewhere(const OwnOpen& here) {
  std::vector<LockOwner> owners;
  const std::vector<OwnOpen*> opens = ownOpens();
  const auto holdsLocks = [](const OwnOpen* open) { return !open->held.empty(); };
  if (std::ranges::none_of(opens, holdsLocks) && keysHeldByThisThread().empty()) return owners;
  std::set<std::string> seen{here.storage};
  for (const OwnOpen* open : opens) {
    if (isWaitingForRow(*open->connection) || !seen.insert(open->storage).second) continue;
    try {
      for (LockOwner& owner : withBlockedSessions(readOwners(*open->table, open->base), *open->table, *open))
        owners.emplace_back(std::move(owner)).table = seen.size();
    } catch (const Error&) {
      // That base's own next call reports it.
    }
  }
  return owners;
}

}  // namespace tf
