// Keeps an open from going on by a plan that the target no longer has. TurboFerry's own programs leave an open base
// alone, but a restore, plain SQL or an earlier release may not.
#pragma once

#include <chrono>
#include <set>

#include "rootfile/model/model.h"

namespace tf {

struct SqlBase;

// A sync changes only the plan's counts and digests, which are copied into the open's plan. After any other change,
// every check throws a Refusal with LayoutChanged. A failure of the storage is an Error.
class PlanWatch {
 public:
  // Within a change, what it finds holds until the commit.
  void check(SqlBase& base);
  // The same, but while calls follow each other without a pause, it checks only as often as the session advises.
  void checkIfDue(SqlBase& base) {
    const Clock::time_point now = Clock::now();
    const bool hasPaused = now - askedAt_ > kCallersPause;
    askedAt_ = now;
    if (hasPaused || now > dueAt_ || isStale_) check(base);
  }

  // How many syncs have been seen to change the set.
  [[nodiscard]] std::size_t syncsOf(SetNumber set) const { return synced_.count(set); }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::chrono::milliseconds kCallersPause{1};

  // False if the stored plan is no longer the base's.
  bool reread(SqlBase& base);

  std::uint64_t documentsHash_ = 0;
  std::multiset<SetNumber> synced_;
  Clock::time_point askedAt_;
  Clock::time_point dueAt_;
  bool isStale_ = false;
};

}  // namespace tf
