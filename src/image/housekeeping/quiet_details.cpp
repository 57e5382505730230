#include "image/housekeeping/quiet_details.h"

#include <thread>

#include "core/base/error.h"
#include "core/engines/postgresql/pg_live_edit.h"

namespace tf {

QuietDetails::QuietDetails(const Target& target, Connection& connection, std::string schema,
                           const std::vector<std::string>& tables, Seconds longestWait)
    : connection_(connection), schema_(std::move(schema)), onServer_(!target.dialect().style().targetIsFile) {
  const auto stillBusy = [&] {
    return outputError("{}: another program's transaction has not ended; try later, or raise --wait",
                       target.description());
  };
  if (!onServer_) {
    connection.execute(fmt::format("PRAGMA busy_timeout = {:.0f}", longestWait.count() * 1000));
    try {
      transaction_ = std::make_unique<Transaction>(connection, Intent::Write);
    } catch (const Error& error) {
      throw std::string_view(error.what()).ends_with("database is locked") ? stillBusy() : error;
    }
    return;
  }
  for (const Stopwatch waiting;;) {
    transaction_ = std::make_unique<Transaction>(connection, Intent::Write);
    const bool hasTurn = tryWritersTurn(connection, schema_);
    // A writer's trigger sees that a key is there some time before its foreign key locks it, so a row lock would come
    // too late.
    if (hasTurn && tryToKeepWritersOut(connection, tables)) {
      connection.execute("SET LOCAL lock_timeout = '10s'");
      return;
    }
    transaction_.reset();
    if (waiting.elapsed() >= longestWait) throw stillBusy();
    // Writers have been queueing behind the attempt, and get some time to themselves.
    std::this_thread::sleep_for(Seconds(hasTurn ? 0.5 : 0.002));
  }
}

void QuietDetails::commit() {
  if (onServer_) announceChange(connection_, schema_);
  transaction_->commit();
}

}  // namespace tf
