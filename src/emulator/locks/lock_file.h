// The file "NAME-locks" beside a SQLite database, and the kernel's locks on its bytes.
#pragma once

#include <optional>

#include "base/bytes.h"
#include "base/descriptor.h"
#include "base/input_file.h"
#include "targets/uninherited.h"

namespace tf {

// Its locks belong to this object and not to the process, so two of them in one process exclude each other.
// It never opens the database, since closing that would drop SQLite's own locks. Every failure is an output error.
class LockFile {
 public:
  // Follows links, so that every name for a database leads to one file.
  static FilePath besides(const FilePath& database);

  // Creates it if need be, for everyone who may read the database.
  explicit LockFile(const FilePath& database);

  [[nodiscard]] const FilePath& path() const { return path_; }
  [[nodiscard]] std::uint64_t size() const;
  // Shorter at the file's end.
  [[nodiscard]] ByteBuffer read(std::uint64_t offset, std::size_t size) const;
  void write(std::uint64_t offset, Bytes bytes) const;

  void lock(std::uint64_t byte) const;
  [[nodiscard]] bool tryLock(std::uint64_t byte) const;
  void unlock(std::uint64_t byte) const;
  [[nodiscard]] bool lockedByAnother(std::uint64_t byte) const;
  // By the kernel's word. False for a process that the caller may not inspect.
  [[nodiscard]] bool isOpenIn(std::int64_t pid) const;

 private:
  [[noreturn]] void fail(std::string_view action) const;

  FilePath path_;
  Descriptor file_;
  Uninherited uninherited_;
};

}  // namespace tf
