#include "core/base/interruption.h"

#include <csignal>
#include <cstdio>
#include <mutex>
#include <set>
#include <thread>

namespace tf {
namespace {

struct LastWishes {
  std::mutex mutex;
  std::set<const FilePath*> scratch;
  std::string advice;
};

// Never destroyed, since the watcher outlives main().
LastWishes& lastWishes() {
  static auto* const kWishes = new LastWishes;
  return *kWishes;
}

void awaitInterruption(const sigset_t& signals, const std::string& programName) {
  int number = 0;
  if (::sigwait(&signals, &number) != 0) return;
  LastWishes& wishes = lastWishes();
  const std::lock_guard lock(wishes.mutex);
  std::error_code ignored;
  for (const FilePath* path : wishes.scratch) std::filesystem::remove_all(*path, ignored);
  if (!wishes.advice.empty())
    std::fprintf(stderr, "\n%s: interrupted; %s\n", programName.c_str(), wishes.advice.c_str());
  // Dying of the signal tells a calling shell to stop too.
  ::pthread_sigmask(SIG_UNBLOCK, &signals, nullptr);
  std::raise(number);
}

}  // namespace

void watchForInterruption(std::string programName) {
  sigset_t signals;
  ::sigemptyset(&signals);
  for (const int number : {SIGINT, SIGTERM, SIGHUP}) {
    struct sigaction action {};
    if (::sigaction(number, nullptr, &action) == 0 && action.sa_handler == SIG_DFL) ::sigaddset(&signals, number);
  }
  ::pthread_sigmask(SIG_BLOCK, &signals, nullptr);
  std::thread(awaitInterruption, signals, std::move(programName)).detach();
}

void adviseOnInterruption(std::string advice) {
  const std::lock_guard lock(lastWishes().mutex);
  lastWishes().advice = std::move(advice);
}

RemovedOnInterruption::RemovedOnInterruption(FilePath path) : path_(std::move(path)) {
  const std::lock_guard lock(lastWishes().mutex);
  lastWishes().scratch.insert(&path_);
}

RemovedOnInterruption::~RemovedOnInterruption() {
  const std::lock_guard lock(lastWishes().mutex);
  lastWishes().scratch.erase(&path_);
}

}  // namespace tf
