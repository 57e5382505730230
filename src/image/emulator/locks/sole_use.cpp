#include "image/emulator/locks/sole_use.h"

#include <algorithm>
#include <thread>

#include "core/base/clock.h"
#include "image/emulator/locks/lock_records.h"

namespace tf {
namespace {

constexpr OpenMode kSoleMode{3};

enum class WhenFree : std::uint8_t { Take, Leave };

std::vector<LockOwner> rivalsOn(LockTable& table, DatabaseKey base, WhenFree whenFree) {
  const LockTable::Latch latch(table);
  std::vector<LockOwner> rivals = readOwners(table, base);
  std::erase_if(rivals, [base](const LockOwner& owner) { return owner.base != base; });
  if (rivals.empty() && whenFree == WhenFree::Take) appendRecord(table, openRecord(base, kSoleMode));
  return rivals;
}

Error stillOpen(const Target& target, const Plan& plan, const std::string& users) {
  return outputError("{} in {} is open through libot; close its programs first{}", plan.database, target.description(),
                     users);
}

void requireNoRivals(const Target& target, const Plan& plan, LockTable& table, WhenFree whenFree) {
  // A server takes a moment to notice that a process has died.
  constexpr Seconds kGrace{0.5};
  const Stopwatch waiting;
  for (std::vector<LockOwner> rivals; !(rivals = rivalsOn(table, databaseKeyOf(plan), whenFree)).empty();) {
    std::this_thread::sleep_for(Seconds(0.02));
    if (waiting.elapsed() < kGrace) continue;
    std::string users;
    for (const LockClient& client : table.clients()) {
      if (std::ranges::count(rivals, client.slot, &LockOwner::slot) > 0) users += "\n  " + client.description();
    }
    throw stillOpen(target, plan, users);
  }
}

void requireNoneWithoutSlot(const Target& target, const Plan& plan, const LockTable& table) {
  if (!table.modesHeldWithoutSlot().empty()) throw stillOpen(target, plan, "");
}

}  // namespace

SoleUse::SoleUse(const Target& target, const std::shared_ptr<Connection>& connection, const Plan& plan)
    : table_(target.lockTable(connection, databaseKeyOf(plan))) {
  table_->join();
  requireNoRivals(target, plan, *table_, WhenFree::Take);
  requireNoneWithoutSlot(target, plan, *table_);
}

SoleUse::~SoleUse() { truncateQuietly(*table_, 0); }

void requireNotOpen(const Target& target, const std::shared_ptr<Connection>& connection, const Plan& plan) {
  const std::unique_ptr<LockTable> table = target.lockTable(connection, databaseKeyOf(plan));
  if (table->exists()) requireNoRivals(target, plan, *table, WhenFree::Leave);
  requireNoneWithoutSlot(target, plan, *table);
}

}  // namespace tf
