// A connection for each worker of runInParallel(), made at its first use.
#pragma once

#include <algorithm>
#include <functional>

#include "core/base/error.h"
#include "core/base/parallel.h"
#include "core/target/connection.h"

namespace tf {

class Connections {
 public:
  // The first worker gets `first`, if there is one.
  Connections(Jobs jobs, std::function<std::unique_ptr<Connection>()> connect,
              std::shared_ptr<Connection> first = nullptr)
      : connect_(std::move(connect)), first_(std::move(first)), open_(raw(jobs)) {}

  Connection& operator[](std::size_t worker) {
    if (!open_[worker]) open_[worker] = worker == 0 && first_ ? first_ : connect_();
    return *open_[worker];
  }

  // Connects that many workers now, or as many as the server has room for, and returns how many. That is one at least.
  Jobs open(Jobs wanted) {
    for (unsigned worker = 0; worker < std::min(raw(wanted), raw(room_)); ++worker) {
      try {
        (*this)[worker];
      } catch (const Error& failure) {
        if (worker == 0 || failure.cause() != Error::Cause::NoFreeConnection) throw;
        room_ = Jobs{worker};
      }
    }
    return std::min(wanted, room_);
  }
  [[nodiscard]] bool serverIsFull() const { return room_ < kMaxJobs; }

  void close() { std::fill(open_.begin(), open_.end(), nullptr); }

 private:
  std::function<std::unique_ptr<Connection>()> connect_;
  std::shared_ptr<Connection> first_;
  std::vector<std::shared_ptr<Connection>> open_;
  Jobs room_ = kMaxJobs;
};

}  // namespace tf
