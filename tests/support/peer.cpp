#include "support/peer.h"

#include <poll.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>

#include <array>
#include <csignal>

#include "core/base/error.h"

namespace tf::test {

Peer::Peer(const std::function<void(Peer&)>& work) {
  std::array<int, 2> ends{};
  if (::socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw std::runtime_error(systemCause());
  pid_ = ::fork();
  if (pid_ < 0) throw std::runtime_error(systemCause());
  line_ = Descriptor(ends[pid_ == 0 ? 0 : 1]);
  ::close(ends[pid_ == 0 ? 1 : 0]);
  if (pid_ != 0) return;
  ::prctl(PR_SET_PDEATHSIG, SIGKILL);
  try {
    work(*this);
  } catch (const std::exception& error) {
    say(error.what());
  }
  ::_exit(0);
}

void Peer::say(const std::string& line) const { ::send(line_.get(), line.data(), line.size(), MSG_NOSIGNAL); }

std::string Peer::hear() const {
  constexpr int kPatienceMilliseconds = 120'000;
  pollfd wanted{line_.get(), POLLIN, 0};
  if (::poll(&wanted, 1, kPatienceMilliseconds) != 1) return "silence";
  std::array<char, 1024> line{};
  const ssize_t size = ::recv(line_.get(), line.data(), line.size(), 0);
  return size > 0 ? std::string(line.data(), size) : "gone";
}

bool Peer::hasSpoken() const {
  pollfd wanted{line_.get(), POLLIN, 0};
  return ::poll(&wanted, 1, 0) == 1;
}

void Peer::kill() {
  if (pid_ <= 0) return;
  ::kill(pid_, SIGKILL);
  ::waitpid(std::exchange(pid_, 0), nullptr, 0);
}

}  // namespace tf::test
