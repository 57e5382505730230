#include "core/engines/postgresql/pg_commit_watch.h"

#include <algorithm>

#include "core/base/error.h"
#include "core/engines/postgresql/pg_readers.h"

namespace tf {
namespace {

// About as long as a notification takes to arrive.
constexpr std::chrono::microseconds kPollInterval{50};
// A caller that has been away this long may have been told of a commit whose notification is still on its way.
constexpr std::chrono::milliseconds kCallersPause{2};
constexpr std::chrono::milliseconds kSnapshotInterval{100};

}  // namespace

ChangeMark PgCommitWatch::mark(std::string_view schema) {
  if (std::find(schemas_.begin(), schemas_.end(), schema) == schemas_.end()) {
    client_.heed(schemas_.emplace_back(schema));
    ++otherChanges_;
  }
  if (listening_ == Listening::NotYet && !client_.inTransaction()) listen();
  // One known change is as good as many.
  if (client_.changesHeardOf() == heard_) catchUp();
  heard_ = client_.changesHeardOf();
  return ChangeMark{heard_ + otherChanges_};
}

void PgCommitWatch::listen() {
  ++otherChanges_;
  try {
    client_.run("LISTEN turboferry");
    listening_ = Listening::Yes;
  } catch (const Error&) {
    // A standby has no notifications.
    listening_ = Listening::Refused;
  }
  compareSnapshots();
}

void PgCommitWatch::catchUp() {
  const Clock::time_point now = Clock::now();
  // The server holds notifications back until a transaction ends.
  if (listening_ != Listening::Yes || client_.inTransaction() || now - comparedAt_ > kSnapshotInterval) {
    compareSnapshots();
  } else if (now - polledAt_ > kCallersPause) {
    // The server sends what is pending ahead of its answer.
    client_.runRecurring("SELECT 1", {});
    polledAt_ = Clock::now();
  } else if (now - polledAt_ > kPollInterval) {
    client_.poll();
    polledAt_ = now;
  }
}

void PgCommitWatch::compareSnapshots() {
  const auto rows = readResult(client_.runRecurring("SELECT CAST(pg_catalog.txid_current_snapshot() AS text)", {}));
  if (rows->next() && rows->row()[0].text() != snapshot_) {
    snapshot_ = rows->row()[0].text();
    ++otherChanges_;
  }
  polledAt_ = comparedAt_ = Clock::now();
}

}  // namespace tf
