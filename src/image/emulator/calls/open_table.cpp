#include "image/emulator/calls/open_table.h"

#include <fmt/core.h>
#include <pthread.h>

#include <algorithm>
#include <array>
#include <bitset>
#include <utility>

#include "image/emulator/call_lock.h"

namespace tf {
namespace {

constexpr std::ptrdiff_t kMaxOpensOfBase = 63;
constexpr std::size_t kMaxOpens = 127;

// By the id's byte. These own the opens but have no destructor: a program's exit handlers may still make calls, and a
// child that closed the connections it inherited would close its parent's.
std::array<OpenBase*, 256> opensById{};
std::bitset<256> idsEverGiven;
std::uint8_t lastIdGiven = 0;

// 0, which is never given, for an id of the wrong form.
std::size_t slotOfId(BaseId id) { return raw(id) >> 8 == (raw(id) & 0xFF) ? raw(id) & 0xFF : 0; }

}  // namespace

void requireRoomFor(const DatabaseName& database) {
  const std::vector<OpenBase*> opens = allOpens();
  const auto isOfBase = [&](const OpenBase* open) { return open->config.database == database; };
  if (std::count_if(opens.begin(), opens.end(), isOfBase) >= kMaxOpensOfBase) {
    throw Refusal(ConditionWord::TooManyOpensOfBase);
  }
  if (opens.size() >= kMaxOpens) throw Refusal(ConditionWord::TooManyOpens, fmt::format("the limit is {}", kMaxOpens));
}

OpenBase& addOpen(std::unique_ptr<OpenBase> open) {
  [[maybe_unused]] static const int kRegistered = pthread_atfork(nullptr, nullptr, [] { opensById.fill(nullptr); });
  // Ids go round, so that a closed one stays bad for as long as possible.
  do {
    ++lastIdGiven;
  } while (lastIdGiven == 0 || lastIdGiven == ' ' || opensById[lastIdGiven] != nullptr);
  open->id = static_cast<BaseId>(lastIdGiven << 8 | lastIdGiven);
  idsEverGiven.set(lastIdGiven);
  opensById[lastIdGiven] = open.release();
  return *opensById[lastIdGiven];
}

void removeOpen(BaseId id) { const std::unique_ptr<OpenBase> closing(std::exchange(opensById[slotOfId(id)], nullptr)); }

OpenBase* findOpen(BaseId id) { return opensById[slotOfId(id)]; }

OpenBase* findIdleOpen(BaseId id) {
  while (findOpen(id) != nullptr && findOpen(id)->isLocking) sleepWithoutCallLock(std::chrono::milliseconds(1));
  return findOpen(id);
}

std::vector<OpenBase*> allOpens() {
  std::vector<OpenBase*> opens;
  for (OpenBase* open : opensById) {
    if (open != nullptr) opens.push_back(open);
  }
  return opens;
}

bool isClosedId(BaseId id) { return idsEverGiven.test(slotOfId(id)) && findOpen(id) == nullptr; }

std::size_t openCount() { return allOpens().size(); }

}  // namespace tf
