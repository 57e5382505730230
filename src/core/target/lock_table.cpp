#include "core/target/lock_table.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <charconv>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/engines/postgresql/pg_lock_table.h"
#include "image/emulator/locks/file_board.h"

namespace tf {
namespace {

// PostgreSQL keeps 63 ASCII characters of a connection's name.
std::string labelWord(std::string_view text) {
  constexpr std::size_t kLongest = 23;
  std::string word(text.substr(0, kLongest));
  std::ranges::replace_if(
      word, [](char c) { return c <= ' ' || c > '~'; }, '_');
  return word;
}

}  // namespace

BaseKey baseKeyOf(const Plan& plan) { return BaseKey{static_cast<std::uint32_t>(hashBytes(asBytes(plan.database)))}; }

std::string BoardUser::ownLabel() {
  std::array<char, 256> name{};
  ::gethostname(name.data(), name.size() - 1);
  return fmt::format("{} {} {}", ::getpid(), labelWord(program_invocation_short_name), labelWord(name.data()));
}

BoardUser BoardUser::fromLabel(std::string_view label) {
  std::vector<std::string_view> words = split(label, ' ');
  words.resize(3);
  BoardUser user{.program = printable(words[1]), .host = printable(words[2])};
  std::from_chars(words[0].data(), words[0].data() + words[0].size(), user.pid);
  return user;
}

Turn::Turn(Board& board) : board_(board) {
  board.enter();
  // A program that was suspended from its terminal here would hold up every other.
  sigset_t suspension;
  sigemptyset(&suspension);
  sigaddset(&suspension, SIGTSTP);
  ::pthread_sigmask(SIG_BLOCK, &suspension, &signals_);
}

Turn::~Turn() {
  try {
    board_.leave();
  } catch (const std::exception&) {
    // Only a lost connection fails here, and that has ended the turn.
  }
  ::pthread_sigmask(SIG_SETMASK, &signals_, nullptr);
}

std::unique_ptr<Board> openBoard(const Target& target, std::shared_ptr<Connection> connection, BaseKey base,
                                 BoardRole role) {
  if (target.dialect().style().targetIsFile) return openFileBoard(target.description(), role);
  return openServerBoard(std::move(connection), base);
}

}  // namespace tf
