// Who has a SQLite database open through libot, as its lock file tells. Each open has a seat, with a list of parts that
// the others can read: its label, its logon and its notes. A seat vanishes with its process.
#pragma once

#include <vector>

#include "core/engines/sqlite/lock_file.h"

namespace tf {

class SqliteSeats {
 public:
  using Parts = std::vector<ByteBuffer>;
  struct Taken {
    std::uint32_t number = 0;
    Parts parts;
  };
  static constexpr std::size_t kPartsBeforeNotes = 2;

  explicit SqliteSeats(const FilePath& database) : file_(database) {}
  [[nodiscard]] const LockFile& file() const { return file_; }

  // Only one object is between these two at a time, and the calls below belong there.
  void enter() const;
  void leave() const;

  // Once. Returns the seat's number.
  std::uint32_t take(const Parts& parts);
  // False, having done nothing, if they come to more than 64 KiB.
  [[nodiscard]] bool store(const Parts& parts);
  [[nodiscard]] std::vector<Taken> taken() const;

 private:
  void findReaders(std::uint32_t first, std::uint32_t end, std::vector<Taken>& found) const;
  [[nodiscard]] Parts partsIn(Bytes contents) const;

  LockFile file_;
  std::optional<std::uint32_t> own_;
  Parts ownParts_;
};

// An open that finds no lock file and cannot create one locks a byte of the database's folder instead. Each database
// has a run of these bytes, chosen by its name.
inline constexpr std::uint64_t kFolderMarkBytes = 16;
std::uint64_t firstFolderMark(const FilePath& lockFile);

// Each other process's open, as "payroll (process 12 on dorset)". It creates nothing.
std::vector<std::string> programsUsing(const FilePath& database);

}  // namespace tf
