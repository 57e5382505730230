#include "image/emulator/store/sql_reader/read_ahead_watch.h"

#include <algorithm>
#include <utility>

namespace tf {
namespace {

// A caller may pause for as long as a round trip takes, since no notification could have come sooner.
constexpr std::chrono::microseconds kLeastAllowedPause{100};
constexpr std::chrono::milliseconds kMostAllowedPause{2};
constexpr int kPausesInALifetime = 20;
constexpr std::chrono::milliseconds kIdleTime{100};

constexpr std::size_t kReadsWorthWatching = 64;
// An open that also locks or changes entries listens only once it has often lost what it read ahead.
constexpr std::size_t kExpiriesWorthWatching = 16;
// It stops after so many locks and changes with fewer than so many reads between them.
constexpr std::size_t kMostLocksAndChanges = 16;
constexpr std::size_t kReadsWorthWatchingOn = 1024;

}  // namespace

ReadAheadWatch::ReadAheadWatch(SqlBase& base) : base_(base), hasServer_(base.connection->pipelines()) {
  const Clock::time_point start = Clock::now();
  base.connection->favourIndexOrder();
  quickestQuery_ = Clock::now() - start;
}

// The mark is taken before a fetch, or a commit between the two would go unnoticed. A dynamic transaction may give the
// base another connection, whose marks are its own.
bool ReadAheadWatch::sawCommit() {
  if (markedAddress_ != base_.connection.get() || marked_.expired()) {
    marked_ = base_.connection;
    markedAddress_ = base_.connection.get();
    mark_.reset();
  }
  const ChangeMark mark = base_.connection->changeMark(base_.catalog.schema);
  return std::exchange(mark_, mark) != mark;
}

bool ReadAheadWatch::isStaleUnwatched() {
  const bool expired = hasExpired();
  ++readsInRun_;
  if (expired) ++expiriesInRun_;
  isListening_ |=
      readsInRun_ >= kReadsWorthWatching && (locksAndChangesInARow_ == 0 || expiriesInRun_ >= kExpiriesWorthWatching);
  return watchesCommits() ? sawCommit() : expired;
}

// While commits are watched, the last mark stays, and the next use of read-ahead compares with it.
bool ReadAheadWatch::isStaleBeforeQuery() {
  if (!hasServer_) return sawCommit();
  return !watchesCommits() && hasExpired();
}

bool ReadAheadWatch::hasExpired() {
  const Clock::duration allowed = std::clamp<Clock::duration>(quickestQuery_, kLeastAllowedPause, kMostAllowedPause);
  readBeganAt_ = Clock::now();
  const Clock::duration pause = readBeganAt_ - readEndedAt_;
  const bool wasWatched = std::exchange(mark_, std::nullopt).has_value();
  if (pause > kIdleTime) readsInRun_ = expiriesInRun_ = 0;
  if (!wasWatched && oldestReadAt_ && pause <= allowed && readBeganAt_ - *oldestReadAt_ <= kPausesInALifetime * allowed)
    return false;
  oldestReadAt_.reset();
  return true;
}

void ReadAheadWatch::noteReadEnded() {
  readEndedAt_ = Clock::now();
  if (!oldestReadAt_) oldestReadAt_ = readEndedAt_;
}

// A key that no row can have is refused without a query, and says nothing of the server's distance.
void ReadAheadWatch::noteQueried(bool foundRow) {
  if (watchesCommits()) return;
  noteReadEnded();
  if (foundRow) quickestQuery_ = std::min(quickestQuery_, readEndedAt_ - readBeganAt_);
}

void ReadAheadWatch::noteLockOrChange() {
  if (std::exchange(readsSinceLockOrChange_, 0) >= kReadsWorthWatchingOn) locksAndChangesInARow_ = 0;
  readsInRun_ = expiriesInRun_ = 0;
  if (++locksAndChangesInARow_ > kMostLocksAndChanges) stopListening(Haste::WithNextStatement);
}

void ReadAheadWatch::noteLastPassEnded() {
  readsInRun_ = expiriesInRun_ = 0;
  stopListening(Haste::AtOnce);
}

// Within a dynamic transaction, the base's connection may not be the one that listens.
void ReadAheadWatch::stopListening(Haste haste) {
  if (!std::exchange(isListening_, false)) return;
  if (const std::shared_ptr<Connection> listener = marked_.lock()) listener->stopWatching(haste);
}

}  // namespace tf
