#include "emulator/locks/lock_file.h"

#include <fcntl.h>
#include <sys/stat.h>

#include <cerrno>
#include <thread>

#include "base/error.h"

namespace tf {
namespace {

// Readers lock too, so whoever may read the database may write here.
void shareLikeDatabase(const Descriptor& file, const FilePath& database) {
  struct stat status {};
  if (::stat(database.c_str(), &status) != 0) return;
  // Only root can give a file away, and only a member can give it to a group.
  const bool sameGroup = ::fchown(file.get(), status.st_uid, status.st_gid) == 0 ||
                         ::fchown(file.get(), static_cast<uid_t>(-1), status.st_gid) == 0;
  const bool everyone = (status.st_mode & S_IROTH) != 0;
  const bool group = sameGroup ? (status.st_mode & S_IRGRP) != 0 : everyone;
  ::fchmod(file.get(), 0600 | (group ? 0060 : 0) | (everyone ? 0006 : 0));
}

Descriptor openLockFile(const FilePath& path, const FilePath& database) {
  constexpr int kFlags = O_RDWR | O_CLOEXEC | O_NOFOLLOW;
  constexpr int kAttempts = 20;
  for (int attempt = 1;; ++attempt) {
    if (Descriptor file(::open(path.c_str(), kFlags)); file.isOpen()) return file;
    if (errno == ENOENT) {
      if (Descriptor file(::open(path.c_str(), kFlags | O_CREAT | O_EXCL, 0600)); file.isOpen()) {
        shareLikeDatabase(file, database);
        return file;
      }
    }
    // Another user may be between creating the file and sharing it.
    if ((errno != EEXIST && errno != EACCES) || attempt == kAttempts) {
      throw outputError("cannot open {}: {}; every user of the database must be able to write this file", path.string(),
                        systemCause());
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

struct flock oneByte(short type, std::uint64_t byte) {
  return {.l_type = type, .l_whence = SEEK_SET, .l_start = static_cast<off_t>(byte), .l_len = 1};
}

}  // namespace

FilePath LockFile::besides(const FilePath& database) {
  std::error_code failure;
  const FilePath real = canonical(database, failure);
  return (failure ? database : real).string() + "-locks";
}

LockFile::LockFile(const FilePath& database)
    : path_(besides(database)), file_(openLockFile(path_, database)), uninherited_(file_.get()) {}

void LockFile::fail(std::string_view action) const {
  throw outputError("cannot {} {}: {}", action, path_.string(), systemCause());
}

std::uint64_t LockFile::size() const {
  struct stat status {};
  if (::fstat(file_.get(), &status) != 0) fail("read");
  return status.st_size;
}

ByteBuffer LockFile::read(std::uint64_t offset, std::size_t size) const {
  ByteBuffer bytes(size);
  const ssize_t count = ::pread(file_.get(), bytes.data(), size, static_cast<off_t>(offset));
  if (count < 0) fail("read");
  bytes.resize(count);
  return bytes;
}

void LockFile::write(std::uint64_t offset, Bytes bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = ::pwrite(file_.get(), bytes.data(), bytes.size(), static_cast<off_t>(offset));
    if (count <= 0) fail("write");
    bytes = bytes.subspan(count);
    offset += count;
  }
}

void LockFile::lock(std::uint64_t byte) const {
  struct flock range = oneByte(F_WRLCK, byte);
  while (::fcntl(file_.get(), F_OFD_SETLKW, &range) != 0) {
    if (errno != EINTR) fail("lock");
  }
}

bool LockFile::tryLock(std::uint64_t byte) const {
  struct flock range = oneByte(F_WRLCK, byte);
  if (::fcntl(file_.get(), F_OFD_SETLK, &range) == 0) return true;
  if (errno != EAGAIN && errno != EACCES) fail("lock");
  return false;
}

void LockFile::unlock(std::uint64_t byte) const {
  struct flock range = oneByte(F_UNLCK, byte);
  if (::fcntl(file_.get(), F_OFD_SETLK, &range) != 0) fail("unlock");
}

bool LockFile::lockedByAnother(std::uint64_t byte) const {
  struct flock range = oneByte(F_WRLCK, byte);
  if (::fcntl(file_.get(), F_OFD_GETLK, &range) != 0) fail("test the locks of");
  return range.l_type != F_UNLCK;
}

bool LockFile::isOpenIn(std::int64_t pid) const {
  std::error_code failure;
  std::filesystem::directory_iterator descriptor(fmt::format("/proc/{}/fd", pid), failure);
  for (; !failure && descriptor != std::filesystem::directory_iterator(); descriptor.increment(failure)) {
    std::error_code closed;
    if (equivalent(descriptor->path(), path_, closed)) return true;
  }
  return false;
}

}  // namespace tf
