// A connection for each worker of runInParallel(), made at its first use.
#pragma once

#include <functional>

#include "base/parallel.h"
#include "targets/connection.h"

namespace tf {

class Connections {
 public:
  Connections(Jobs jobs, std::function<std::unique_ptr<Connection>()> connect)
      : connect_(std::move(connect)), open_(raw(jobs)) {}

  Connection& operator[](std::size_t worker) {
    if (!open_[worker]) open_[worker] = connect_();
    return *open_[worker];
  }
  void close() { std::fill(open_.begin(), open_.end(), nullptr); }

 private:
  std::function<std::unique_ptr<Connection>()> connect_;
  std::vector<std::unique_ptr<Connection>> open_;
};

}  // namespace tf
