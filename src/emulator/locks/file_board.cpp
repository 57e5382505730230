// Each seat has a region of the file, and is alive while its first byte is locked. A region holds the length of its
// contents in four bytes, and then parts, each led by its length in two: the user's label, the logon and the notes.
#include "emulator/locks/file_board.h"

#include <pwd.h>

#include <algorithm>
#include <thread>

#include "base/error.h"
#include "base/text.h"
#include "emulator/condition.h"
#include "emulator/locks/lock_file.h"

namespace tf {
namespace {

constexpr std::uint64_t kRegionBytes = 65536;
constexpr std::size_t kRegionHeader = 4;
constexpr std::size_t kPartsBeforeNotes = 2;
constexpr std::uint64_t kTurnByte = 1;

std::uint64_t regionOf(Seat seat) { return raw(seat) * kRegionBytes; }

std::string unixUserName() {
  passwd entry{};
  passwd* found = nullptr;
  std::array<char, 4096> scratch{};
  ::getpwuid_r(::geteuid(), &entry, scratch.data(), scratch.size(), &found);
  return found != nullptr ? found->pw_name : std::to_string(::geteuid());
}

class FileBoard final : public Board {
 public:
  explicit FileBoard(const FilePath& database) : file_(database) {}

  Seat join() override {
    std::vector<ByteBuffer> parts{copyOf(asBytes(BoardUser::ownLabel())), copyOf(asBytes(unixUserName()))};
    const std::optional<Turn> turn = turnIfNeeded();
    Seat seat{};
    while (!file_.tryLock(regionOf(seat))) seat = Seat{raw(seat) + 1};
    seat_ = seat;
    store(std::move(parts));
    return seat;
  }

  void push(Bytes note) override {
    std::vector<ByteBuffer> parts = parts_;
    parts.push_back(copyOf(note));
    store(std::move(parts));
  }

  void keep(std::size_t count) override {
    if (kPartsBeforeNotes + count >= parts_.size()) return;
    store({parts_.begin(), parts_.begin() + static_cast<std::ptrdiff_t>(kPartsBeforeNotes + count)});
  }

  BoardContents read() override {
    BoardContents contents{liveRegions()};
    for (Posting& posting : contents.postings)
      posting.notes.erase(posting.notes.begin(), posting.notes.begin() + kPartsBeforeNotes);
    return contents;
  }

  std::vector<BoardUser> users() override {
    std::vector<BoardUser> users;
    for (const Posting& region : liveRegions()) {
      BoardUser& user = users.emplace_back(BoardUser::fromLabel(asText(region.notes[0])));
      user.seat = region.seat;
      user.id = user.pid;
      user.logon = printable(asText(region.notes[1]));
    }
    return users;
  }

  void evict(const BoardUser& user) override {
    for (const int signal : {SIGTERM, SIGKILL}) {
      if (!isSeated(user)) return;
      // Any user can write a number in the file, and it may come from another container.
      if (!file_.isOpenIn(user.pid) || ::kill(static_cast<pid_t>(user.pid), signal) != 0) break;
      for (int tries = 0; tries < 300 && isSeated(user); ++tries)
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    if (isSeated(user))
      throw outputError("cannot end process {}; run this as {} or as root, on {}", user.pid, user.logon, user.host);
  }

 private:
  void enter() override {
    file_.lock(kTurnByte);
    inTurn_ = true;
  }
  void leave() override {
    inTurn_ = false;
    file_.unlock(kTurnByte);
  }
  // No one may see a region half written.
  std::optional<Turn> turnIfNeeded() {
    return inTurn_ ? std::optional<Turn>() : std::optional<Turn>(std::in_place, *this);
  }

  bool isSeated(const BoardUser& user) {
    return std::ranges::any_of(users(),
                               [&](const BoardUser& now) { return now.seat == user.seat && now.id == user.id; });
  }

  void store(std::vector<ByteBuffer> parts) {
    ByteBuffer region(kRegionHeader);
    for (const ByteBuffer& part : parts) {
      region.resize(region.size() + 2);
      store16(region, region.size() - 2, part.size());
      region.insert(region.end(), part.begin(), part.end());
    }
    if (region.size() > kRegionBytes)
      throw Refusal(ConditionWord::NoRoomForLocks, "one open's locks may take at most 64 KiB");
    store32(region, 0, region.size() - kRegionHeader);
    const std::optional<Turn> turn = turnIfNeeded();
    file_.write(regionOf(seat_.value_or(Seat{})), region);
    parts_ = std::move(parts);
  }

  [[nodiscard]] std::vector<ByteBuffer> partsOf(Seat seat) const {
    const ByteBuffer header = file_.read(regionOf(seat), kRegionHeader);
    const std::size_t length = header.size() == kRegionHeader ? load32(header, 0) : 0;
    const ByteBuffer region = file_.read(regionOf(seat) + kRegionHeader, std::min<std::size_t>(length, kRegionBytes));
    std::vector<ByteBuffer> parts;
    Bytes rest = region;
    while (rest.size() >= 2 && load16(rest, 0) <= rest.size() - 2) {
      parts.push_back(copyOf(rest.subspan(2, load16(rest, 0))));
      rest = rest.subspan(2 + parts.back().size());
    }
    if (!rest.empty() || parts.size() < kPartsBeforeNotes)
      throw outputError("{} was changed while in use; close every open of the database", file_.path().string());
    return parts;
  }

  std::vector<Posting> liveRegions() {
    const std::optional<Turn> turn = turnIfNeeded();
    std::vector<Posting> regions;
    const std::uint64_t end = file_.size();
    for (Seat seat{}; regionOf(seat) < end; seat = Seat{raw(seat) + 1}) {
      if (seat == seat_ || file_.lockedByAnother(regionOf(seat))) regions.push_back({seat, partsOf(seat)});
    }
    return regions;
  }

  LockFile file_;
  std::optional<Seat> seat_;
  std::vector<ByteBuffer> parts_;
  bool inTurn_ = false;
};

}  // namespace

std::unique_ptr<Board> openFileBoard(const FilePath& database, BoardRole role) {
  std::error_code ignored;
  if (role == BoardRole::Onlooker && !exists(LockFile::besides(database), ignored)) return nullptr;
  return std::make_unique<FileBoard>(database);
}

}  // namespace tf
