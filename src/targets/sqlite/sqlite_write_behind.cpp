#include "targets/sqlite/sqlite_write_behind.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <condition_variable>

#include "base/descriptor.h"

namespace tf {

std::jthread writeBehind(std::string path) {
  return std::jthread([path = std::move(path)](const std::stop_token& stop) {
    constexpr off_t kWorthSending = off_t{4} << 20;
    const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any stopping;
    struct stat status {};
    for (off_t sent = 0; !stop.stop_requested() && ::fstat(file.get(), &status) == 0;) {
      if (status.st_size >= sent + kWorthSending) {
        // Linux reports a failure once to each open of the file, so the writer learns of it too.
        ::fdatasync(file.get());
        sent = status.st_size;
      } else {
        stopping.wait_for(lock, stop, std::chrono::milliseconds(5), [] { return false; });
      }
    }
  });
}

}  // namespace tf
