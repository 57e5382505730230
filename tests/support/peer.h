// A forked process that exchanges lines with the test.
#pragma once

#include <functional>
#include <string>

#include "core/base/descriptor.h"

namespace tf::test {

// It dies with this object.
class Peer {
 public:
  explicit Peer(const std::function<void(Peer&)>& work);
  Peer(const Peer&) = delete;
  Peer& operator=(const Peer&) = delete;
  ~Peer() { kill(); }

  // Either side may say a line to the other. When the work throws, the peer says why.
  void say(const std::string& line) const;
  // NOLINTNEXTLINE(modernize-use-nodiscard): it is also called only to wait.
  std::string hear() const;
  // True if hear() would not wait.
  [[nodiscard]] bool hasSpoken() const;
  [[nodiscard]] pid_t pid() const { return pid_; }
  void kill();

 private:
  Descriptor line_;
  pid_t pid_ = 0;
};

}  // namespace tf::test
