// Stands between PostgreSQL's clients and its Unix socket, as a slow network would, and counts their round trips.
#pragma once

#include <atomic>
#include <chrono>
#include <string>
#include <thread>

#include "core/base/descriptor.h"

namespace tf::test {

class LoopbackProxy {
 public:
  // Each of the server's bytes is held back for `delay`, so a round trip takes that much longer, however many
  // messages it carries.
  LoopbackProxy(std::string serverSocket, std::chrono::microseconds delay);
  LoopbackProxy(const LoopbackProxy&) = delete;
  LoopbackProxy& operator=(const LoopbackProxy&) = delete;
  // Its clients must have gone.
  ~LoopbackProxy();

  // Reaches the database through a free port on 127.0.0.1.
  [[nodiscard]] std::string url(std::string_view user, std::string_view database) const;
  // How often a client has begun to send, either at first or after it was given an answer.
  [[nodiscard]] unsigned roundTrips() const { return roundTrips_; }

 private:
  void acceptClients();
  void relay(const Descriptor& client);

  std::string serverSocket_;
  std::chrono::microseconds delay_;
  Descriptor listener_;
  unsigned port_ = 0;
  std::atomic<unsigned> roundTrips_ = 0;
  std::thread acceptor_;
};

}  // namespace tf::test
