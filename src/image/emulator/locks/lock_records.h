// What an open posts on a board: its mode first, then the locks that it holds, and last what it waits for.
#pragma once

#include "core/target/lock_table.h"
#include "image/emulator/locks/lock_rules.h"
#include "image/emulator/store/write_turn.h"

namespace tf {

// Random, because process numbers repeat from host to host.
enum class ProcessKey : std::uint64_t {};
// A forked child gets another.
ProcessKey ownProcessKey();

// Unique within its process.
enum class ThreadKey : std::uint32_t {};
ThreadKey ownThreadKey();

// Lower ones have waited longer.
enum class Ticket : std::uint64_t {};

struct Wish {
  Claim claim;
  Ticket ticket{};
};

// Posted only while a thread waits, since one that runs is part of no deadlock.
struct WriteTurns {
  std::vector<TurnKey> held;
  std::optional<TurnKey> wanted;
};

struct Opener {
  Seat seat{};
  ProcessKey process{};
  BaseKey base{};
  // Absent for an open that has died, but whose transaction has yet to end.
  std::optional<OpenMode> mode;
  std::vector<Claim> held;
  std::optional<Wish> wish;
  // Tells boards apart where several are judged together.
  std::size_t board = 0;
  // The one that last asked for a lock or waited through it, and is expected to unlock.
  ThreadKey thread{};
  // Those of its thread, on any base.
  WriteTurns turns;
};

ByteBuffer openNote(BaseKey base, OpenMode mode);
ByteBuffer heldNote(const Claim& claim);
ByteBuffer wishNote(const Wish& wish);
ByteBuffer turnsNote(const WriteTurns& turns);

// The opens of every base on the board, which was opened for `base`. Throws an output error for notes of another
// version.
std::vector<Opener> readOpeners(Board& board, BaseKey base);

}  // namespace tf
