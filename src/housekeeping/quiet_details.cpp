#include "housekeeping/quiet_details.h"

#include <thread>

#include "base/error.h"
#include "base/text.h"
#include "targets/postgresql/pg_live_edit.h"

namespace tf {
namespace {

// A writer's trigger sees that a key is there some time before its foreign key locks it, so a row lock would come too
// late: the tables themselves are locked. Writers take them in any order. Giving up before the server looks for
// deadlocks means that it never fails a writer's transaction on our account.
constexpr std::string_view kLockDetails = R"(DO $body$ DECLARE
  deadline timestamptz := clock_timestamp() + current_setting('deadlock_timeout')::interval / 2;
  detail text;
BEGIN
  FOREACH detail IN ARRAY '{{{}}}'::text[] LOOP
    PERFORM set_config('lock_timeout', greatest(1, extract(epoch FROM deadline - clock_timestamp()) * 1000)::int::text, true);
    EXECUTE 'LOCK TABLE ' || detail || ' IN SHARE MODE';
  END LOOP;
  PERFORM set_config('lock_timeout', '10s', true), set_config('turboferry.locked', 'yes', true);
EXCEPTION WHEN lock_not_available OR deadlock_detected THEN
  PERFORM set_config('turboferry.locked', 'no', true);
END $body$)";

}  // namespace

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
    if (hasTurn && tryToLock(tables)) return;
    transaction_.reset();
    if (waiting.elapsed() >= longestWait) throw stillBusy();
    // Writers have been queueing behind the attempt, and get some time to themselves.
    std::this_thread::sleep_for(Seconds(hasTurn ? 0.5 : 0.002));
  }
}

bool QuietDetails::tryToLock(const std::vector<std::string>& tables) {
  connection_.execute(fmt::format(kLockDetails, join(tables, ",")));
  return connection_.texts("SELECT current_setting('turboferry.locked')").at(0) == "yes";
}

void QuietDetails::commit() {
  if (onServer_) announceChange(connection_, schema_);
  transaction_->commit();
}

}  // namespace tf
