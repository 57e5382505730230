#include "image/emulator/locks/sole_use.h"

#include <algorithm>
#include <thread>

#include "core/base/clock.h"
#include "image/emulator/locks/folder_marks.h"
#include "image/emulator/locks/lock_records.h"

namespace tf {
namespace {

constexpr OpenMode kSoleMode{3};

enum class WhenFree : std::uint8_t { Post, Leave };

std::vector<Opener> rivalsOn(Board& board, BaseKey base, WhenFree whenFree) {
  const Turn turn(board);
  std::vector<Opener> rivals = readOpeners(board, base);
  std::erase_if(rivals, [base](const Opener& opener) { return opener.base != base; });
  if (rivals.empty() && whenFree == WhenFree::Post) board.push(openNote(base, kSoleMode));
  return rivals;
}

Error stillOpen(const Target& target, const Plan& plan, const std::string& users) {
  return outputError("{} in {} is open through libot; close its programs first{}", plan.database, target.description(),
                     users);
}

void requireNoRivals(const Target& target, const Plan& plan, Board& board, WhenFree whenFree) {
  // A server takes a moment to notice that a process has died.
  constexpr Seconds kGrace{0.5};
  const Stopwatch waiting;
  for (std::vector<Opener> rivals; !(rivals = rivalsOn(board, baseKeyOf(plan), whenFree)).empty();) {
    std::this_thread::sleep_for(Seconds(0.02));
    if (waiting.elapsed() < kGrace) continue;
    std::string users;
    for (const BoardUser& user : board.users()) {
      if (std::ranges::count(rivals, user.seat, &Opener::seat) > 0)
        users += fmt::format("\n  {} (process {} on {})", user.program, user.pid, user.host);
    }
    throw stillOpen(target, plan, users);
  }
}

void requireNoMarks(const Target& target, const Plan& plan) {
  try {
    if (target.dialect().style().targetIsFile) FolderMarks(target.description()).admit(kSoleMode);
  } catch (const Refusal&) {
    throw stillOpen(target, plan, "");
  }
}

}  // namespace

SoleUse::SoleUse(const Target& target, std::shared_ptr<Connection> connection, const Plan& plan)
    : board_(openBoard(target, std::move(connection), baseKeyOf(plan), BoardRole::Member)) {
  board_->join();
  requireNoRivals(target, plan, *board_, WhenFree::Post);
  requireNoMarks(target, plan);
}

SoleUse::~SoleUse() {
  try {
    board_->keep(0);
  } catch (const std::exception&) {
    // The note goes with the connection or the file.
  }
}

void requireNotOpen(const Target& target, std::shared_ptr<Connection> connection, const Plan& plan) {
  if (const auto board = openBoard(target, std::move(connection), baseKeyOf(plan), BoardRole::Onlooker))
    requireNoRivals(target, plan, *board, WhenFree::Leave);
  requireNoMarks(target, plan);
}

}  // namespace tf
