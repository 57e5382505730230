// What a timed writer of BANK does, step by step. The steps are the same on every run, and for both kinds of writer.
#pragma once

#include <functional>
#include <optional>

#include "core/base/clock.h"
#include "core/base/enum_names.h"

namespace tf {

enum class WriterKind : std::uint8_t { Libot, Sql };
inline constexpr auto kWriterKindNames = enumNames<WriterKind>("libot", "sql");

// A transaction is a posting with one commit.
enum class StepKind : std::uint8_t { Put, Update, Delete, Find, Posting, Transaction };
inline constexpr auto kStepKindNames = enumNames<StepKind>("put", "update", "delete", "find", "posting", "transaction");

// Where a new entry's stamp lies among those of its chain. In the middle, all go to one spot.
enum class StampPlace : std::uint8_t { End, Middle, Anywhere };
inline constexpr auto kStampPlaceNames = enumNames<StampPlace>("end", "middle", "anywhere");

struct WriteLoop {
  std::string target;
  WriterKind writer = WriterKind::Libot;
  StepKind step = StepKind::Put;
  unsigned steps = 2000;
  bool sorted = false;
  StampPlace place = StampPlace::End;
  // Otherwise each writer has a branch of its own, and goes round that branch's accounts.
  bool sharesBranch = false;
  // The entries of account 0, if every step is to use that account.
  std::optional<unsigned> longChain;
};

struct LoopTimes {
  Seconds firstStep{};
  // These leave out the read that comes before an update or a delete.
  Seconds steps{};
  Seconds whole{};
};

// Connects, takes one step that is not timed so that statements are prepared, calls `awaitStart`, and takes the rest.
// Writers count from 0.
LoopTimes runWriteLoop(const WriteLoop& loop, unsigned writer, const std::function<void()>& awaitStart);

}  // namespace tf
