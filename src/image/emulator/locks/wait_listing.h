// Who waits for whom in a target's bases: for a DBLOCK lock, for the writers' turn, or inside the server.
#pragma once

#include "image/emulator/locks/lock_listing.h"

namespace tf {

// An open, or else a program or session that is not libot's.
struct WaitParty {
  LockClient client;
  std::optional<ListedOpen> open;
};

// One for each party that is in the waiter's way.
struct ListedWait {
  enum class Cause : std::uint8_t { Lock, Queue, Turn, Rows, Table, Other };
  std::string database;
  WaitParty waiter;
  Cause cause = Cause::Other;
  // The lock as lockedEntity() has it, or the table, where that is known.
  std::string object;
  // Absent if it has just gone, or cannot be seen from here.
  std::optional<WaitParty> holder;
};

// `owners` are the table's, and `opens` those of them that are listed.
std::vector<ListedWait> listWaits(LockTable& table, const std::vector<StoredCatalog>& catalogs,
                                  const std::vector<LockOwner>& owners, const std::vector<ListedOpen>& opens);

// "payroll (PIN 12, path 1, on dorset)", or "SQL session 4711 (psql, ann)".
std::string partyText(const std::optional<WaitParty>& party);
// "ALBUMS: ALBUMCODE = 17", "the writers' turn" or "a row of ALBUMS".
std::string awaitedText(const ListedWait& wait);
Json jsonOf(const ListedWait& wait);

}  // namespace tf
