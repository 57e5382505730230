// The file "NAME-locks" beside a SQLite database, and the kernel's locks on its bytes.
#pragma once

#include <fcntl.h>

#include <memory>
#include <optional>

#include "core/base/bytes.h"
#include "core/base/descriptor.h"
#include "core/base/input_file.h"
#include "core/target/uninherited.h"

namespace tf {

inline struct flock lockRange(short type, std::uint64_t first, std::uint64_t bytes = 1) {
  return {
      .l_type = type, .l_whence = SEEK_SET, .l_start = static_cast<off_t>(first), .l_len = static_cast<off_t>(bytes)};
}

// Its locks belong to this object and not to the process, so two of them in one process exclude each other.
// It never opens the database, since closing that would drop SQLite's own locks. Every failure is an output error.
class LockFile {
 public:
  struct Range {
    std::uint64_t first = 0;
    std::uint64_t bytes = 0;
  };
  // As a number of bytes.
  static constexpr std::uint64_t kAllTheRest = 0;

  // Follows links, so that every name for a database leads to one file.
  static FilePath besides(const FilePath& database);

  // Creates it if need be, with the database's permissions. Opens it for reading where it may not be written.
  explicit LockFile(const FilePath& database);

  [[nodiscard]] const FilePath& path() const { return path_; }
  [[nodiscard]] bool isWritable() const { return isWritable_; }
  // Gives it the database's present permissions, if this user may.
  void followDatabase() const;
  [[nodiscard]] std::uint64_t size() const;
  // Shorter at the file's end.
  [[nodiscard]] ByteBuffer read(std::uint64_t offset, std::size_t size) const;
  void write(std::uint64_t offset, Bytes bytes) const;

  // The lock is a shared one unless the file is writable.
  void lock(std::uint64_t byte) const;
  [[nodiscard]] bool tryLock(std::uint64_t byte) const;
  // False if another has some of it to itself.
  [[nodiscard]] bool tryShare(Range range) const;
  void unlock(std::uint64_t first, std::uint64_t bytes = 1) const;
  // Where some lock that another holds on these bytes starts, if there is one.
  [[nodiscard]] std::optional<std::uint64_t> anothersLockIn(std::uint64_t first, std::uint64_t bytes) const;
  [[nodiscard]] std::optional<Range> anothersRangeIn(Range range) const;
  // An exclusive lock that a reader can take too. It is independent of the locks on bytes.
  void lockWhole() const;
  void unlockWhole() const;
  // The file's first page, for reading, or null. The mapping keeps this object's locks alive, in a child too.
  [[nodiscard]] std::shared_ptr<const void> mapFirstPage() const;
  // Whether that process has this file open, as /proc shows it. False for a process that the caller may not inspect.
  [[nodiscard]] bool isOpenIn(std::int64_t pid) const;

 private:
  [[noreturn]] void fail(std::string_view action) const;

  FilePath database_;
  FilePath path_;
  Descriptor file_;
  bool isWritable_;
  Uninherited uninherited_;
};

}  // namespace tf
