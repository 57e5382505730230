#include "support/loopback_proxy.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/un.h>

#include <array>
#include <deque>
#include <vector>

#include "core/base/error.h"

namespace tf::test {
namespace {

using ProxyClock = std::chrono::steady_clock;

struct HeldBytes {
  ProxyClock::time_point due;
  std::string bytes;
};

// Empty once the other end has gone.
std::string receiveFrom(const Descriptor& socket) {
  std::array<char, 65536> bytes;
  const ssize_t size = ::recv(socket.get(), bytes.data(), bytes.size(), 0);
  return {bytes.data(), size > 0 ? static_cast<std::size_t>(size) : 0};
}

void sendTo(const Descriptor& socket, const std::string& bytes) {
  ::send(socket.get(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
}

timespec timeUntil(ProxyClock::time_point due) {
  const std::chrono::nanoseconds left = std::max(due - ProxyClock::now(), ProxyClock::duration::zero());
  return {left.count() / std::nano::den, left.count() % std::nano::den};
}

}  // namespace

LoopbackProxy::LoopbackProxy(std::string serverSocket, std::chrono::microseconds delay)
    : serverSocket_(std::move(serverSocket)),
      delay_(delay),
      listener_(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
  sockaddr_in address{.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
  auto* general = reinterpret_cast<sockaddr*>(&address);
  socklen_t size = sizeof address;
  if (::bind(listener_.get(), general, size) != 0 || ::listen(listener_.get(), SOMAXCONN) != 0 ||
      ::getsockname(listener_.get(), general, &size) != 0)
    throw outputError("the proxy cannot listen: {}", systemCause());
  port_ = ntohs(address.sin_port);
  acceptor_ = std::thread([this] { acceptClients(); });
}

LoopbackProxy::~LoopbackProxy() {
  ::shutdown(listener_.get(), SHUT_RDWR);
  acceptor_.join();
}

std::string LoopbackProxy::url(std::string_view user, std::string_view database) const {
  return fmt::format("postgresql://{}@127.0.0.1:{}/{}?sslmode=disable&gssencmode=disable", user, port_, database);
}

void LoopbackProxy::acceptClients() {
  std::vector<std::jthread> relays;
  for (int client = 0; (client = ::accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC)) >= 0;)
    relays.emplace_back([this, client] { relay(Descriptor(client)); });
}

void LoopbackProxy::relay(const Descriptor& client) {
  constexpr int kOn = 1;
  ::setsockopt(client.get(), IPPROTO_TCP, TCP_NODELAY, &kOn, sizeof kOn);
  const Descriptor server(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  sockaddr_un address{.sun_family = AF_UNIX};
  serverSocket_.copy(address.sun_path, sizeof address.sun_path - 1);
  if (::connect(server.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) return;

  std::deque<HeldBytes> answers;
  for (bool wasAnswered = true;;) {
    std::array<pollfd, 2> ends{{{client.get(), POLLIN, 0}, {server.get(), POLLIN, 0}}};
    const timespec patience = answers.empty() ? timespec{} : timeUntil(answers.front().due);
    ::ppoll(ends.data(), ends.size(), answers.empty() ? nullptr : &patience, nullptr);
    if (ends[0].revents != 0) {
      const std::string request = receiveFrom(client);
      if (request.empty()) return;
      if (std::exchange(wasAnswered, false)) ++roundTrips_;
      sendTo(server, request);
    }
    if (ends[1].revents != 0) {
      answers.push_back({ProxyClock::now() + delay_, receiveFrom(server)});
      if (answers.back().bytes.empty()) break;
    }
    for (; !answers.empty() && answers.front().due <= ProxyClock::now(); answers.pop_front()) {
      sendTo(client, answers.front().bytes);
      wasAnswered = true;
    }
  }
  for (const HeldBytes& answer : answers) sendTo(client, answer.bytes);
}

}  // namespace tf::test
