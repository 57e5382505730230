// Who has a target's bases open through libot, and what they hold and wait for. It needs no table rights beyond the
// catalog's, and takes no part in the locking.
#pragma once

#include "core/base/json.h"
#include "image/emulator/locks/lock_records.h"

namespace tf {

struct ListedLock {
  LockRequest request;
  bool waiting = false;
  // Names and the value as text, each empty where the lock has none.
  std::string set;
  std::string item;
  std::string value;
};

struct ListedOpen {
  LockClient client;
  std::string database;
  OpenMode mode{};
  // Counts a process's opens of the base, from 1.
  std::size_t path = 1;
  std::vector<ListedLock> locks;
};

struct ListingScope {
  Secret target;
  std::optional<DatabaseName> database;
};
// Without `target`, a base is found as libot finds it; without either, $OT_TARGET serves. Throws usage and input
// errors.
ListingScope findListingScope(const std::string& target, const std::string& database);

struct ListedWait;

class LockListing {
 public:
  // With no name, it covers every base in the target.
  LockListing(const Target& target, const std::optional<DatabaseName>& database);

  [[nodiscard]] std::vector<std::string> databases() const;
  // As they were at construction, by base and process.
  [[nodiscard]] const std::vector<ListedOpen>& opens() const { return opens_; }
  // See wait_listing.h.
  [[nodiscard]] std::vector<ListedWait> waits() const;
  // Ends its connection to the server, or its process where there is no server.
  void terminate(const ListedOpen& open) { table_->terminate(open.client); }

 private:
  std::vector<StoredCatalog> catalogs_;
  std::unique_ptr<LockTable> table_;
  std::vector<LockOwner> owners_;
  std::vector<ListedOpen> opens_;
};

// "DATA SET ALBUMS", or "ALBUMS: ALBUMCODE = 17".
std::string lockedEntity(const ListedLock& lock);
Json jsonOf(const ListedOpen& open);
Json jsonOf(const ListedOpen& open, const ListedLock& lock);

}  // namespace tf
