#include "image/emulator/store/write_turn.h"

#include <unistd.h>

#include <algorithm>
#include <map>
#include <mutex>

#include "core/engines/postgresql/pg_live_edit.h"
#include "image/emulator/call_lock.h"

namespace tf {
namespace {

struct TurnKeeper {
  const DynamicTransaction* transaction;
  // The kernel's number, which unlike a std::thread::id is not passed on to a forked child.
  pid_t thread;
};

struct KeptTurns {
  std::mutex mutex;
  std::map<TurnKey, TurnKeeper> byKey;
};

// Never destroyed, since a transaction may end while the process exits.
KeptTurns& keptTurns() {
  static auto* const turns = new KeptTurns;
  return *turns;
}

template <class Try>
void pollForTurn(const SqlBase& base, Try takes) {
  using Pause = std::chrono::microseconds;
  constexpr Pause kShortest{100};
  // Most waits are for a single change, and end before they are worth announcing.
  constexpr Pause kLongest{10'000};
  if (takes()) return;
  const std::unique_ptr<TurnWatcher, decltype([](TurnWatcher* ended) { ended->waitEnds(); })> watcher(base.turnWatcher);
  Pause pause = kShortest;
  do {
    if (watcher && pause == kLongest) watcher->waitGoesOn(turnKeyOf(base));
    sleepOutsideTurn(pause);
    pause = std::min(pause + pause / 4, kLongest);
  } while (!takes());
}

// While it lives, a statement that meets a busy file fails at once.
class Impatience {
 public:
  explicit Impatience(Connection& connection) : connection_(connection) {
    connection.execute("PRAGMA busy_timeout = 0");
  }
  Impatience(const Impatience&) = delete;
  Impatience& operator=(const Impatience&) = delete;
  ~Impatience() {
    try {
      connection_.execute(fmt::format("PRAGMA busy_timeout = {}", kFilePatience.count()));
    } catch (const std::exception&) {
      // Only a lack of memory fails here, and the next change sets it again.
    }
  }

 private:
  Connection& connection_;
};

}  // namespace

TurnKey turnKeyOf(const SqlBase& base) { return TurnKey{hashBytes(asBytes(base.storage + " " + base.catalog.schema))}; }

std::unique_ptr<Transaction> beginWithFileTurn(const SqlBase& base) {
  const auto deadline = std::chrono::steady_clock::now() + kFilePatience;
  const Impatience impatience(*base.connection);
  std::unique_ptr<Transaction> transaction;
  pollForTurn(base, [&] {
    try {
      transaction = std::make_unique<Transaction>(*base.connection, Intent::Write);
    } catch (const Error& error) {
      const bool isBusy = std::string_view(error.what()).ends_with("database is locked");
      if (!isBusy || std::chrono::steady_clock::now() >= deadline) throw;
    }
    return transaction != nullptr;
  });
  return transaction;
}

void takeServerTurn(const SqlBase& base) {
  pollForTurn(base, [&] { return tryWritersTurn(*base.connection, base.catalog.schema); });
}

void noteTurnKept(const SqlBase& base, const DynamicTransaction& keeper) {
  const std::scoped_lock lock(keptTurns().mutex);
  keptTurns().byKey[turnKeyOf(base)] = {&keeper, ::gettid()};
}

void noteTurnsGivenUp(const DynamicTransaction& keeper) {
  const std::scoped_lock lock(keptTurns().mutex);
  std::erase_if(keptTurns().byKey, [&](const auto& turn) { return turn.second.transaction == &keeper; });
}

std::vector<TurnKey> turnsOfThisThread() {
  const std::scoped_lock lock(keptTurns().mutex);
  std::vector<TurnKey> turns;
  for (const auto& [key, keeper] : keptTurns().byKey) {
    if (keeper.thread == ::gettid()) turns.push_back(key);
  }
  return turns;
}

void requireTurnIsNotOwn(const SqlBase& base, const DynamicTransaction* asker) {
  const std::scoped_lock lock(keptTurns().mutex);
  const auto kept = keptTurns().byKey.find(turnKeyOf(base));
  if (kept == keptTurns().byKey.end() || kept->second.thread != ::gettid() || kept->second.transaction == asker) return;
  throw Refusal(
      ConditionWord::Deadlock,
      fmt::format("another open of {} in this process has changed it in a dynamic transaction; end that first",
                  base.catalog.plan.database));
}

}  // namespace tf
