// Decides for how long entries that were read ahead may be handed out.
//
// SQLite shows every commit at next to no cost. A server must be asked, or must tell its listeners of each commit,
// which slows every writer. So an open watches a server's commits only during a long run of reads. Otherwise it uses
// what it has read only while its caller asks for more at once, with no time to have heard of a change elsewhere.
#pragma once

#include <chrono>

#include "image/emulator/store/sql_base.h"

namespace tf {

// It borrows the base.
class ReadAheadWatch {
 public:
  explicit ReadAheadWatch(SqlBase& base);

  // One of these comes before each read. If it returns true, all that was read ahead must be dropped.
  // This is for a read that may need no query. It may cost a round trip.
  bool isStaleForUse() {
    ++readsSinceLockOrChange_;
    return watchesCommits() ? sawCommit() : isStaleUnwatched();
  }
  // This is for one that will run a query in any case. It costs no round trip.
  bool isStaleBeforeQuery();

  // The matching one comes after it.
  void noteAnswered() {
    if (!watchesCommits()) noteReadEnded();
  }
  void noteQueried(bool foundRow);

  // It does not use the connection.
  void noteLockOrChange();
  void noteLastPassEnded();

 private:
  using Clock = std::chrono::steady_clock;

  // A server holds notifications back until a transaction ends.
  [[nodiscard]] bool watchesCommits() const { return !hasServer_ || (isListening_ && base_.transaction == nullptr); }
  bool sawCommit();
  bool isStaleUnwatched();
  bool hasExpired();
  void noteReadEnded();
  void stopListening(Haste haste);

  SqlBase& base_;
  bool hasServer_;
  bool isListening_ = false;
  // Absent unless commits have been watched since the oldest entry was read.
  std::optional<ChangeMark> mark_;
  std::weak_ptr<Connection> marked_;
  const Connection* markedAddress_ = nullptr;

  // These serve while commits are not watched.
  Clock::duration quickestQuery_;
  Clock::time_point readBeganAt_;
  Clock::time_point readEndedAt_;
  std::optional<Clock::time_point> oldestReadAt_;

  // Since the last lock or change, or since the program stood idle.
  std::size_t readsInRun_ = 0;
  std::size_t expiriesInRun_ = 0;
  std::size_t readsSinceLockOrChange_ = 0;
  // Those with few reads between them.
  std::size_t locksAndChangesInARow_ = 0;
};

}  // namespace tf
