// A base has one writer at a time, whose turn is SQLite's write lock or an advisory lock on PostgreSQL. A writer waits
// by polling, so that its process's other threads go on and a deadlock can be seen.
#pragma once

#include <chrono>
#include <vector>

#include "image/emulator/store/sql_base.h"

namespace tf {

// A change waits this long for another process's dynamic transaction on a SQLite file.
inline constexpr std::chrono::milliseconds kFilePatience = std::chrono::minutes(10);

// The same for a base in every process.
enum class TurnKey : std::uint64_t {};
TurnKey turnKeyOf(const SqlBase& base);

// Makes a writer's wait known to the other opens.
class TurnWatcher {
 public:
  virtual ~TurnWatcher() = default;
  // Called between tries. Throws a Refusal if the wait would never end.
  virtual void waitGoesOn(TurnKey wanted) = 0;
  virtual void waitEnds() noexcept = 0;
};

// These wait for the turn, which lasts as long as the connection's transaction. On SQLite, beginning takes it.
std::unique_ptr<Transaction> beginWithFileTurn(const SqlBase& base);
void takeServerTurn(const SqlBase& base);

// The turns that dynamic transactions keep from one call to the next. A forked child has none.
void noteTurnKept(const SqlBase& base, const DynamicTransaction& keeper);
void noteTurnsGivenUp(const DynamicTransaction& keeper);
std::vector<TurnKey> turnsOfThisThread();
// Throws a Refusal if a transaction of this thread's other than `asker` has the base's turn.
void requireTurnIsNotOwn(const SqlBase& base, const DynamicTransaction* asker = nullptr);

}  // namespace tf
