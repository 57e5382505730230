#include "core/engines/sqlite/lock_file.h"

#include <sys/file.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include <cerrno>
#include <thread>

#include "core/base/error.h"
#include "core/engines/sqlite/file_access.h"

namespace tf {
namespace {

Descriptor openLockFile(const FilePath& path, const FilePath& database) {
  constexpr int kFlags = O_CLOEXEC | O_NOFOLLOW | O_NONBLOCK;
  constexpr int kAttempts = 20;
  for (int attempt = 1;; ++attempt) {
    if (Descriptor file(::open(path.c_str(), kFlags | O_RDWR)); file.isOpen()) return file;
    if (errno == EACCES || errno == EROFS) {
      if (Descriptor file(::open(path.c_str(), kFlags | O_RDONLY)); file.isOpen()) return file;
    } else if (errno == ENOENT) {
      if (Descriptor file(::open(path.c_str(), kFlags | O_RDWR | O_CREAT | O_EXCL, 0600)); file.isOpen()) {
        shareLikeDatabase(file.get(), database, FilePurpose::SideFile);
        return file;
      }
    }
    // Another user may be between creating the file and sharing it.
    if ((errno != EEXIST && errno != EACCES) || attempt == kAttempts) {
      throw outputError("cannot open {}: {}; every user of the database must be able to read this file", path.string(),
                        systemCause());
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  }
}

}  // namespace

FilePath LockFile::besides(const FilePath& database) {
  std::error_code failure;
  const FilePath real = canonical(database, failure);
  return (failure ? database : real).string() + "-locks";
}

LockFile::LockFile(const FilePath& database)
    : database_(database),
      path_(besides(database)),
      file_(openLockFile(path_, database)),
      isWritable_((::fcntl(file_.get(), F_GETFL) & O_ACCMODE) == O_RDWR),
      uninherited_(file_.get()) {}

// A file with a second hard link is left alone, since someone may have linked any other file to this name.
void LockFile::followDatabase() const {
  struct stat status {};
  if (::fstat(file_.get(), &status) == 0 && S_ISREG(status.st_mode) && status.st_nlink == 1 &&
      (::geteuid() == status.st_uid || ::geteuid() == 0))
    shareLikeDatabase(file_.get(), database_, FilePurpose::SideFile);
}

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
  struct flock range = lockRange(isWritable_ ? F_WRLCK : F_RDLCK, byte);
  while (::fcntl(file_.get(), F_OFD_SETLKW, &range) != 0) {
    if (errno != EINTR) fail("lock");
  }
}

bool LockFile::tryLock(std::uint64_t byte) const {
  struct flock range = lockRange(F_WRLCK, byte);
  if (::fcntl(file_.get(), F_OFD_SETLK, &range) == 0) return true;
  if (errno != EAGAIN && errno != EACCES) fail("lock");
  return false;
}

void LockFile::unlock(std::uint64_t first, std::uint64_t bytes) const {
  struct flock range = lockRange(F_UNLCK, first, bytes);
  if (::fcntl(file_.get(), F_OFD_SETLK, &range) != 0) fail("unlock");
}

bool LockFile::tryShare(Range range) const {
  struct flock shared = lockRange(F_RDLCK, range.first, range.bytes);
  return ::fcntl(file_.get(), F_OFD_SETLK, &shared) == 0;
}

std::optional<std::uint64_t> LockFile::anothersLockIn(std::uint64_t first, std::uint64_t bytes) const {
  const std::optional<Range> found = anothersRangeIn({first, bytes});
  return found ? std::optional(found->first) : std::nullopt;
}

std::optional<LockFile::Range> LockFile::anothersRangeIn(Range range) const {
  struct flock found = lockRange(F_WRLCK, range.first, range.bytes);
  if (::fcntl(file_.get(), F_OFD_GETLK, &found) != 0) fail("test the locks of");
  if (found.l_type == F_UNLCK) return std::nullopt;
  return Range{static_cast<std::uint64_t>(found.l_start), static_cast<std::uint64_t>(found.l_len)};
}

std::shared_ptr<const void> LockFile::mapFirstPage() const {
  void* const page = ::mmap(nullptr, 1, PROT_READ, MAP_SHARED, file_.get(), 0);
  if (page == MAP_FAILED) return nullptr;
  return {page, [](void* mapped) { ::munmap(mapped, 1); }};
}

void LockFile::lockWhole() const {
  while (::flock(file_.get(), LOCK_EX) != 0) {
    if (errno != EINTR) fail("lock");
  }
}

void LockFile::unlockWhole() const {
  if (::flock(file_.get(), LOCK_UN) != 0) fail("unlock");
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
