// A seat's contents are their length in four bytes, and then the parts, each led by its length in two.
// A user who may write the lock file keeps them in a region of it, and the seat is alive while the region's first byte
// is locked. A user who may only read it can still take shared locks, far past its end, and spells the contents in
// those: one lock for every four bytes, whose offset holds the seat, the place and the value.
#include "core/engines/sqlite/sqlite_lock_table.h"

#include <fcntl.h>

#include <atomic>

#include "core/base/error.h"
#include "core/base/text.h"

namespace tf {
namespace {

constexpr std::uint64_t kRegionBytes = 65536;
constexpr std::size_t kSeatWordBytes = 4;
constexpr std::uint64_t kTurnByte = 1;

constexpr std::uint32_t kFirstReaderSeat = 1U << 20;
constexpr std::uint32_t kReaderSeatsEnd = kFirstReaderSeat + (1U << 14);
constexpr std::uint64_t kFirstReaderByte = std::uint64_t{1} << 62;
// Values are doubled, because the kernel would merge two locks that touch.
constexpr std::uint64_t kWordSpan = std::uint64_t{2} << 32;
constexpr std::uint64_t kReaderSpan = kWordSpan * (kRegionBytes / kSeatWordBytes);

// Another container may have a process with the same number as this one.
std::atomic<bool> hasTakenSeat = false;

std::uint64_t regionOf(std::uint32_t seat) { return seat * kRegionBytes; }

std::uint64_t wordOf(std::uint32_t reader, std::size_t offset) {
  return kFirstReaderByte + (reader - kFirstReaderSeat) * kReaderSpan + offset / kSeatWordBytes * kWordSpan;
}

ByteBuffer writtenContents(const LockFile& file, std::uint32_t seat) {
  const ByteBuffer header = file.read(regionOf(seat), kSeatWordBytes);
  const std::size_t length = header.size() == kSeatWordBytes ? load32(header, 0) : 0;
  return file.read(regionOf(seat) + kSeatWordBytes, std::min<std::size_t>(length, kRegionBytes));
}

// Nothing if the reader ends meanwhile.
std::optional<ByteBuffer> spelledContents(const LockFile& file, std::uint32_t reader) {
  ByteBuffer bytes;
  do {
    const std::uint64_t word = wordOf(reader, bytes.size());
    const std::optional<std::uint64_t> locked = file.anothersLockIn(word, kWordSpan);
    if (!locked || *locked < word || bytes.size() == kRegionBytes) return std::nullopt;
    bytes.resize(bytes.size() + kSeatWordBytes);
    store32(bytes, bytes.size() - kSeatWordBytes, static_cast<std::uint32_t>((*locked - word) / 2));
  } while (bytes.size() < kSeatWordBytes + load32(bytes, 0));
  return copyOf(Bytes(bytes).subspan(kSeatWordBytes, load32(bytes, 0)));
}

bool hasFolderMark(const FilePath& lockFile) {
  const Descriptor folder(::open(lockFile.parent_path().c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
  struct flock range = lockRange(F_WRLCK, firstFolderMark(lockFile), kFolderMarkBytes);
  return ::fcntl(folder.get(), F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
}

}  // namespace

// Readers' shared locks keep the writers out, but not one another.
void SqliteSeats::enter() const {
  if (!file_.isWritable()) file_.lockWhole();
  file_.lock(kTurnByte);
}

void SqliteSeats::leave() const {
  file_.unlock(kTurnByte);
  if (!file_.isWritable()) file_.unlockWhole();
}

std::uint32_t SqliteSeats::take(const Parts& parts) {
  file_.followDatabase();
  std::uint32_t seat = file_.isWritable() ? 0 : kFirstReaderSeat;
  if (file_.isWritable()) {
    while (!file_.tryLock(regionOf(seat))) ++seat;
  } else {
    while (seat < kReaderSeatsEnd && file_.anothersLockIn(wordOf(seat, 0), kReaderSpan)) ++seat;
  }
  own_ = seat;
  hasTakenSeat = true;
  if (seat == kReaderSeatsEnd || !store(parts))
    throw outputError("{} has no room for this open", file_.path().string());
  return seat;
}

bool SqliteSeats::store(const Parts& parts) {
  ByteBuffer bytes(kSeatWordBytes);
  for (const ByteBuffer& part : parts) {
    bytes.resize(bytes.size() + 2);
    store16(bytes, bytes.size() - 2, part.size());
    bytes.insert(bytes.end(), part.begin(), part.end());
  }
  if (bytes.size() > kRegionBytes) return false;
  store32(bytes, 0, bytes.size() - kSeatWordBytes);
  const std::uint32_t seat = own_.value_or(0);
  if (file_.isWritable()) {
    file_.write(regionOf(seat), bytes);
    return true;
  }
  file_.unlock(wordOf(seat, 0), kReaderSpan);
  while (bytes.size() % kSeatWordBytes != 0) bytes.push_back(0);
  for (std::size_t at = 0; at < bytes.size(); at += kSeatWordBytes)
    file_.lock(wordOf(seat, at) + 2 * std::uint64_t{load32(bytes, at)});
  ownParts_ = parts;
  return true;
}

std::vector<SqliteSeats::Taken> SqliteSeats::taken() const {
  std::vector<Taken> found;
  const std::uint64_t end = file_.size();
  for (std::uint32_t seat = 0; regionOf(seat) < end; ++seat) {
    if (seat == own_ || file_.anothersLockIn(regionOf(seat), 1))
      found.push_back({seat, partsIn(writtenContents(file_, seat))});
  }
  findReaders(kFirstReaderSeat, kReaderSeatsEnd, found);
  if (own_ && !file_.isWritable()) found.push_back({*own_, ownParts_});
  return found;
}

// The kernel names any one lock in a range, and not the lowest.
void SqliteSeats::findReaders(std::uint32_t first, std::uint32_t end, std::vector<Taken>& found) const {
  if (first == end) return;
  const std::optional<std::uint64_t> locked = file_.anothersLockIn(wordOf(first, 0), (end - first) * kReaderSpan);
  if (!locked || *locked < wordOf(first, 0)) return;
  const auto seat = static_cast<std::uint32_t>(first + (*locked - wordOf(first, 0)) / kReaderSpan);
  findReaders(first, seat, found);
  if (const std::optional<ByteBuffer> contents = spelledContents(file_, seat))
    found.push_back({seat, partsIn(*contents)});
  findReaders(seat + 1, end, found);
}

SqliteSeats::Parts SqliteSeats::partsIn(Bytes contents) const {
  Parts parts;
  while (contents.size() >= 2 && load16(contents, 0) <= contents.size() - 2) {
    parts.push_back(copyOf(contents.subspan(2, load16(contents, 0))));
    contents = contents.subspan(2 + parts.back().size());
  }
  if (!contents.empty() || parts.size() < kPartsBeforeNotes)
    throw outputError("{} was changed while in use; close every open of the database", file_.path().string());
  return parts;
}

std::uint64_t firstFolderMark(const FilePath& lockFile) {
  return (hashBytes(asBytes(lockFile.filename().native())) >> 8) * kFolderMarkBytes;
}

std::vector<std::string> programsUsing(const FilePath& database) {
  std::vector<std::string> programs;
  const FilePath lockFile = LockFile::besides(database);
  if (hasFolderMark(lockFile)) programs.emplace_back("a program that may not write in the folder");
  std::error_code ignored;
  if (!exists(lockFile, ignored)) return programs;
  // Closing the file ends the turn.
  const SqliteSeats seats(database);
  seats.enter();
  for (const SqliteSeats::Taken& seat : seats.taken()) {
    std::vector<std::string_view> label = split(asText(seat.parts[0]), ' ');
    label.resize(3);
    if (hasTakenSeat && label[0] == std::to_string(::getpid())) continue;
    programs.push_back(printable(fmt::format("{} (process {} on {})", label[1], label[0], label[2])));
  }
  return programs;
}

}  // namespace tf
