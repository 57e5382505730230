#include "core/target/lock_table.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <charconv>

#include "core/base/text.h"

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

DatabaseKey databaseKeyOf(const Plan& plan) {
  return DatabaseKey{static_cast<std::uint32_t>(hashBytes(asBytes(plan.database)))};
}

std::string LockClient::ownLabel() {
  std::array<char, 256> name{};
  ::gethostname(name.data(), name.size() - 1);
  return fmt::format("{} {} {}", ::getpid(), labelWord(program_invocation_short_name), labelWord(name.data()));
}

LockClient LockClient::fromLabel(std::string_view label) {
  std::vector<std::string_view> words = split(label, ' ');
  words.resize(3);
  LockClient client{.program = printable(words[1]), .host = printable(words[2])};
  std::from_chars(words[0].data(), words[0].data() + words[0].size(), client.pid);
  return client;
}

std::string LockClient::description() const { return fmt::format("{} (process {} on {})", program, pid, host); }

LockTable::Latch::Latch(LockTable& table) : table_(table), isOutermost_(!table.isLatched_) {
  if (!isOutermost_) return;
  table.acquireLatch();
  table.isLatched_ = true;
  // A program that was suspended from its terminal here would hold up every other.
  sigset_t suspension;
  sigemptyset(&suspension);
  sigaddset(&suspension, SIGTSTP);
  ::pthread_sigmask(SIG_BLOCK, &suspension, &signals_);
}

LockTable::Latch::~Latch() {
  if (!isOutermost_) return;
  table_.isLatched_ = false;
  try {
    table_.releaseLatch();
  } catch (const std::exception&) {
    // Only a lost connection fails here, and that has released the latch.
  }
  ::pthread_sigmask(SIG_SETMASK, &signals_, nullptr);
}

}  // namespace tf
