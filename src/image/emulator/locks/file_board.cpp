#include "image/emulator/locks/file_board.h"

#include <pwd.h>

#include <algorithm>
#include <thread>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/engines/sqlite/sqlite_lock_table.h"
#include "image/emulator/condition.h"

namespace tf {
namespace {

constexpr std::size_t kPartsBeforeNotes = SqliteSeats::kPartsBeforeNotes;

std::string unixUserName() {
  passwd entry{};
  passwd* found = nullptr;
  std::array<char, 4096> scratch{};
  ::getpwuid_r(::geteuid(), &entry, scratch.data(), scratch.size(), &found);
  return found != nullptr ? found->pw_name : std::to_string(::geteuid());
}

class FileBoard final : public Board {
 public:
  explicit FileBoard(const FilePath& database) : seats_(database) {}

  Seat join() override {
    parts_ = {copyOf(asBytes(BoardUser::ownLabel())), copyOf(asBytes(unixUserName()))};
    const std::optional<Turn> turn = turnIfNeeded();
    return Seat{seats_.take(parts_)};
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
      // Any user can post a number, and it may come from another container.
      if (!seats_.file().isOpenIn(user.pid) || ::kill(static_cast<pid_t>(user.pid), signal) != 0) break;
      for (int tries = 0; tries < 300 && isSeated(user); ++tries)
        std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    if (isSeated(user))
      throw outputError("cannot end process {}; run this as {} or as root, on {}", user.pid, user.logon, user.host);
  }

 private:
  void enter() override {
    seats_.enter();
    inTurn_ = true;
  }
  void leave() override {
    inTurn_ = false;
    seats_.leave();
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
    const std::optional<Turn> turn = turnIfNeeded();
    if (!seats_.store(parts)) throw Refusal(ConditionWord::NoRoomForLocks, "one open's locks may take at most 64 KiB");
    parts_ = std::move(parts);
  }

  std::vector<Posting> liveRegions() {
    const std::optional<Turn> turn = turnIfNeeded();
    std::vector<Posting> regions;
    for (SqliteSeats::Taken& seat : seats_.taken()) regions.push_back({Seat{seat.number}, std::move(seat.parts)});
    return regions;
  }

  SqliteSeats seats_;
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
