#include "core/engines/sqlite/sqlite_write_lock.h"

#include <sys/stat.h>
#include <sys/sysmacros.h>

#include <fstream>
#include <sstream>

#include "core/base/output_file.h"
#include "core/base/text.h"

namespace tf {
namespace {

// Both are part of SQLite's documented file format: one in the log's shared index, and one in the file itself.
constexpr std::uint64_t kLogWriterByte = 120;
constexpr std::uint64_t kReservedByte = 0x40000001;

// A line is like "1: POSIX ADVISORY WRITE 4711 08:01:1234 120 120". Some file systems show another device there than
// they do to stat(), so the inode must do where no lock has both.
std::optional<std::int64_t> processLocking(const std::string& path, std::uint64_t byte) {
  struct stat file {};
  if (::stat(path.c_str(), &file) != 0) return std::nullopt;
  const std::string device = fmt::format("{:02x}:{:02x}:", major(file.st_dev), minor(file.st_dev));
  const std::string inode = fmt::format(":{}", file.st_ino);
  std::optional<std::int64_t> found;
  std::ifstream locks("/proc/locks");
  for (std::string line; std::getline(locks, line);) {
    std::istringstream words(line);
    std::string ignored;
    std::string mode;
    std::string place;
    std::int64_t pid = 0;
    std::uint64_t first = 0;
    std::uint64_t last = 0;
    words >> ignored >> ignored >> ignored >> mode >> pid >> place >> first >> last;
    if (!words || mode != "WRITE" || pid <= 0 || !place.ends_with(inode) || byte < first || byte > last) continue;
    if (place.starts_with(device)) return pid;
    found = pid;
  }
  return found;
}

}  // namespace

std::optional<LockClient> processWriting(const FilePath& database) {
  const std::string path = resolvedPath(database);
  std::optional<std::int64_t> pid = processLocking(path + "-shm", kLogWriterByte);
  if (!pid) pid = processLocking(path, kReservedByte);
  if (!pid) return std::nullopt;
  std::string program;
  std::getline(std::ifstream(fmt::format("/proc/{}/comm", *pid)), program);
  return LockClient{.id = *pid, .pid = *pid, .program = printable(program)};
}

}  // namespace tf
