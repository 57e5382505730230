// MILL, a base for writers that run side by side, and the same changes to it by libot and by plain SQL.
//   ACCOUNTS, manual: ACCOUNT, OLD-TALLY, NEW-TALLY.  TAGS, automatic: TAG.
//   MOVES, detail: ACCOUNT (sorted by GRADE), TAG, GRADE, WRITER, TICKET. All the items are I2.
#pragma once

#include "image/emulator/libot_caller.h"
#include "support/sql_session.h"

namespace tf::test {

// An entry of MOVES in a native caller's buffer. Its writer and its ticket tell it from all others.
struct Move {
  std::int32_t account = 0;
  std::int32_t tag = 0;
  std::int32_t grade = 0;
  std::int32_t writer = 0;
  std::int32_t ticket = 0;
  friend bool operator==(const Move&, const Move&) = default;
};
std::ostream& operator<<(std::ostream& stream, const Move& move);

inline constexpr std::int32_t kMillAccounts = 4;

// The moves get the records from 1 on. libot finds the base through the environment while this object lives.
class Mill {
 public:
  Mill(Engine engine, const std::vector<Move>& moves);
  Mill(const Mill&) = delete;
  Mill& operator=(const Mill&) = delete;
  ~Mill() { unsetenv("OT_TARGET"); }

  TestDatabase target;
};

// A failure is an Error, whose cause is Deadlock or Busy if undoing the transaction and trying again may help.
class MillWriter {
 public:
  virtual ~MillWriter() = default;

  virtual void begin() = 0;
  virtual void commit() = 0;
  // Of the transaction, if there is one.
  virtual void undo() = 0;
  // Returns the record.
  virtual int add(const Move& move) = 0;
  // These two fail unless the record still holds `was`.
  virtual void change(int record, const Move& was, const Move& move) = 0;
  virtual void remove(int record, const Move& was) = 0;
  // Adds 1 to the tally, and returns what it then is. Plain SQL does not heed DBLOCK, so the two kinds of writer have
  // a tally each in the same row: OLD-TALLY is libot's.
  virtual int count(std::int32_t account) = 0;
};

// It opens in mode 1, and locks the moves that have `writer` in their WRITER, or the account that it counts in.
std::unique_ptr<MillWriter> millProgram(std::int32_t writer);

// At REPEATABLE READ, which only PostgreSQL has, it counts by reading the tally and writing it back.
enum class Isolation : std::uint8_t { Usual, RepeatableRead };
std::unique_ptr<MillWriter> millApplication(const TestDatabase& target, Isolation isolation = Isolation::Usual);

}  // namespace tf::test
