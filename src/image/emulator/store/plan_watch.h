// Keeps an open from going on by a plan that the target no longer has. TurboFerry's own programs leave an open base
// alone, but a restore, plain SQL or an earlier release may not.
#pragma once

#include <chrono>
#include <set>

#include "core/target/connection.h"
#include "rootfile/model/model.h"

namespace tf {

struct SqlBase;

// A sync changes only the plan's counts and digests, which are copied into the open's plan. After any other change,
// every check throws a Refusal with LayoutChanged. A failure of the storage is an Error.
class PlanWatch {
 public:
  // Within a change, what it finds holds until the commit. No check is ever due before the first.
  void check(SqlBase& base);
  // The same, but while calls follow each other without a pause, it checks only as often as the session advises.
  void checkIfDue(SqlBase& base) {
    if (isDue()) check(base);
  }
  // For a call that may have been answered from entries read ahead, which no later plan can have spoiled. It heeds no
  // pause, and costs next to nothing.
  void checkIfOverdue(SqlBase& base);
  // Throws if a check has failed before.
  void requireCurrent(SqlBase& base) {
    if (isStale_) check(base);
  }
  // A check is due after a pause between these two.
  void noteCallBegan();
  void noteCallEnded() { busyAt_ = Clock::now(); }

  // These run queries, and any check that is due, in one round trip.
  std::unique_ptr<RowReader> query(SqlBase& base, const std::string& sql, Row parameters);
  // The connection must have pipelines.
  Results queryAll(SqlBase& base, std::vector<Command> queries);

  // How many syncs have been seen to change the set.
  [[nodiscard]] std::size_t syncsOf(SetNumber set) const { return synced_.empty() ? 0 : synced_.count(set); }

 private:
  using Clock = std::chrono::steady_clock;

  bool isDue();
  void noteChecked(const SqlBase& base);
  Results pipelined(SqlBase& base, std::vector<Command> queries, bool checks);
  // False if the stored plan is no longer the base's.
  bool reread(SqlBase& base);

  std::uint64_t documentsHash_ = 0;
  std::multiset<SetNumber> synced_;
  std::string versionSql_;
  Clock::time_point busyAt_;
  Clock::time_point dueAt_;
  Clock::time_point overdueAt_ = Clock::time_point::max();
  bool hasChecked_ = false;
  bool isStale_ = false;
};

}  // namespace tf
