// One of the processes that write MILL at random, and the journal in which they say what they were told.
#pragma once

#include <atomic>

#include "image/writers/mill.h"

namespace tf::test {

// Accounts up to this one take only changes that commit by themselves, and those must never fail. The others take the
// transactions, which may cross.
inline constexpr std::int32_t kLastHotAccount = 2;
// Moves that last have tag 0 or 1. The other tags come and go, and plain SQL uses only the odd ones.
inline constexpr std::int32_t kFirstPassingTag = 2;

// What one commit does.
struct Deed {
  enum class State : std::uint8_t { Unwritten, Tried, Committed, Undone };
  struct Change {
    Move move;
    bool removes = false;
  };

  std::atomic<State> state;
  std::int32_t writer;
  // If this is not 0, the deed adds 1 to that account's tally, and was told that it came to `tally`.
  std::int32_t account;
  std::int32_t tally;
  std::size_t changeCount;
  std::array<Change, 3> changes;
};

// It lies in shared memory that starts as zeros, so it outlasts a process that is killed.
struct Journal {
  std::atomic<bool> isClosing;
  std::atomic<unsigned> commitsByLibot;
  std::atomic<unsigned> commitsBySql;
  std::atomic<std::size_t> length;
  std::array<Deed, 4'000'000> deeds;
};
std::shared_ptr<Journal> makeSharedJournal();

// Writers count from 1, and no two processes are the same writer. The even ones use plain SQL.
constexpr bool usesSql(std::int32_t writer) { return writer % 2 == 0; }

// Returns when the journal is closing. Throws at any failure that the writer should not have met.
void workAtRandom(const TestDatabase& target, std::int32_t writer, Journal& journal);

}  // namespace tf::test
