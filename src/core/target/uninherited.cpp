#include "core/target/uninherited.h"

#include <fcntl.h>
#include <pthread.h>
#include <sys/stat.h>
#include <unistd.h>

#include <map>
#include <mutex>

namespace tf {
namespace {

struct GuardedDescriptor {
  int number = -1;
  dev_t device = 0;
  ino_t inode = 0;

  static GuardedDescriptor of(int number) {
    struct stat status {};
    return ::fstat(number, &status) == 0 ? GuardedDescriptor{number, status.st_dev, status.st_ino}
                                         : GuardedDescriptor{};
  }
  friend bool operator==(const GuardedDescriptor&, const GuardedDescriptor&) = default;
};

struct GuardedDescriptors {
  std::mutex mutex;
  std::map<const Uninherited*, GuardedDescriptor> byGuard;
};

GuardedDescriptors& guardedDescriptors();

void disconnectChild() {
  const int nowhere = ::open("/dev/null", O_RDONLY | O_CLOEXEC);
  for (const auto& [guard, descriptor] : guardedDescriptors().byGuard) {
    // libpq closes a broken socket by itself, and the number may since have gone to one of the application's files.
    if (descriptor.number < 0 || GuardedDescriptor::of(descriptor.number) != descriptor) continue;
    if (::dup3(nowhere, descriptor.number, O_CLOEXEC) < 0) ::close(descriptor.number);
  }
  if (nowhere >= 0) ::close(nowhere);
  guardedDescriptors().mutex.unlock();
}

// Never destroyed, because connections may be closed while the process exits.
GuardedDescriptors& guardedDescriptors() {
  static GuardedDescriptors* const all = [] {
    ::pthread_atfork([] { guardedDescriptors().mutex.lock(); }, [] { guardedDescriptors().mutex.unlock(); },
                     disconnectChild);
    return new GuardedDescriptors;
  }();
  return *all;
}

}  // namespace

Uninherited::Uninherited(int descriptor) {
  const std::scoped_lock lock(guardedDescriptors().mutex);
  guardedDescriptors().byGuard[this] = GuardedDescriptor::of(descriptor);
}

Uninherited::~Uninherited() {
  const std::scoped_lock lock(guardedDescriptors().mutex);
  guardedDescriptors().byGuard.erase(this);
}

}  // namespace tf
