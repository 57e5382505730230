// Preloaded into a program, it counts the calls that reach a file or a server, and makes number FAULT_AT go wrong.
// FAULT is kill, stop, interrupt or full. With FAULT_AT 0 it only prints the count at exit.
#include <dlfcn.h>
#include <sys/socket.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <string_view>

namespace {

std::atomic<long> calls = 0;

long faultAt() { return std::atol(std::getenv("FAULT_AT")); }

[[gnu::destructor]] void printCount() {
  if (faultAt() == 0) std::fprintf(stderr, "calls=%ld\n", calls.load());
}

enum class Needs { NoSpace, Space };

template <class Function, class... Arguments>
auto passOn(Function* /*ours*/, const char* name, Needs needs, Arguments... arguments) {
  auto* real = reinterpret_cast<Function*>(::dlsym(RTLD_NEXT, name));
  const std::string_view fault = std::getenv("FAULT");
  const long call = ++calls;
  if (fault == "full" && call >= faultAt() && needs == Needs::Space) {
    errno = ENOSPC;
    return decltype(real(arguments...)){-1};
  }
  if (call == faultAt() && fault != "full")
    ::kill(::getpid(), fault == "kill" ? SIGKILL : fault == "stop" ? SIGSTOP : SIGINT);
  // The call hangs, as it might on a slow server, so only the signal can end the program.
  if (call == faultAt() && fault == "interrupt") ::sleep(60);
  return real(arguments...);
}

}  // namespace

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name): the C library's names are reserved ones.
#pragma GCC visibility push(default)
extern "C" {
ssize_t pread64(int file, void* into, size_t size, off64_t at) {
  return passOn(pread64, "pread64", Needs::NoSpace, file, into, size, at);
}
ssize_t pwrite64(int file, const void* from, size_t size, off64_t at) {
  return passOn(pwrite64, "pwrite64", Needs::Space, file, from, size, at);
}
ssize_t send(int socket, const void* from, size_t size, int flags) {
  return passOn(send, "send", Needs::NoSpace, socket, from, size, flags);
}
int fsync(int file) { return passOn(fsync, "fsync", Needs::NoSpace, file); }
int rename(const char* from, const char* to) noexcept { return passOn(rename, "rename", Needs::NoSpace, from, to); }
}
#pragma GCC visibility pop
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
