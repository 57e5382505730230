#include "core/base/interruption.h"

#include <csignal>
#include <cstdio>
#include <mutex>
#include <set>
#include <thread>

namespace tf {
namespace {

struct Cleanup {
  std::mutex mutex;
  std::set<const FilePath*> scratch;
  std::string advice;
};

// Never destroyed, since the watcher outlives main().
Cleanup& pendingCleanup() {
  static auto* const kCleanup = new Cleanup;
  return *kCleanup;
}

void awaitInterruption(const sigset_t& signals, const std::string& programName) {
  int number = 0;
  if (::sigwait(&signals, &number) != 0) return;
  Cleanup& cleanup = pendingCleanup();
  const std::lock_guard lock(cleanup.mutex);
  std::error_code ignored;
  for (const FilePath* path : cleanup.scratch) std::filesystem::remove_all(*path, ignored);
  if (!cleanup.advice.empty())
    std::fprintf(stderr, "\n%s: interrupted; %s\n", programName.c_str(), cleanup.advice.c_str());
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
  const std::lock_guard lock(pendingCleanup().mutex);
  pendingCleanup().advice = std::move(advice);
}

RemovedOnInterruption::RemovedOnInterruption(FilePath path) : path_(std::move(path)) {
  const std::lock_guard lock(pendingCleanup().mutex);
  pendingCleanup().scratch.insert(&path_);
}

RemovedOnInterruption::~RemovedOnInterruption() {
  const std::lock_guard lock(pendingCleanup().mutex);
  pendingCleanup().scratch.erase(&path_);
}

}  // namespace tf
