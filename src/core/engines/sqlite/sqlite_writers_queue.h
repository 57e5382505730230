// Has the writers of a SQLite file take their turns in order, which SQLite's own lock does not. The queue only says who
// may try for that lock, so a program that ignores it can do no harm. image/emulator/locks/README.md has its format.
#pragma once

#include <chrono>
#include <memory>
#include <optional>

#include "core/engines/sqlite/lock_file.h"
#include "core/target/connection.h"

namespace tf {

// One session's handle. Without a lock file, every writer may always try.
class WritersQueue {
 public:
  using Clock = std::chrono::steady_clock;

  // One writer's wait. It shows to others from the first keep() until it is destroyed.
  class Place {
   public:
    explicit Place(std::shared_ptr<WritersQueue> queue);
    Place(const Place&) = delete;
    Place& operator=(const Place&) = delete;
    ~Place();

    [[nodiscard]] bool mayTry();
    // Call it before each pause. A place that goes a second without it is passed over.
    void keep();
    // The transaction wakes the next writer when it is destroyed.
    [[nodiscard]] std::unique_ptr<Transaction> begin(Connection& connection) const;

   private:
    std::shared_ptr<WritersQueue> queue_;
    Clock::time_point arrival_ = Clock::now();
    // How long the lock is that shows it.
    std::uint64_t shownBytes_ = 0;
  };

  explicit WritersQueue(const FilePath& database);

  // For the writer that has a Place. It is woken early if the writer before it finishes.
  void pause(std::chrono::microseconds longest) const;

 private:
  class Turn;

  void openIfThere() noexcept;
  // The first ticket in that range whose writer still keeps its place.
  [[nodiscard]] std::optional<std::uint64_t> firstWaiting(std::uint64_t first, std::uint64_t end) const;
  void endTurn(Clock::time_point arrival) noexcept;
  [[nodiscard]] bool isLeavingGap(Clock::time_point now);

  FilePath database_;
  std::optional<LockFile> file_;
  // Writers sleep on a word of it, and wake each other there.
  std::shared_ptr<const void> page_;
  std::uint64_t ticket_ = 0;
  bool isFirst_ = true;
  // How long this session has spent writing or waiting to, in the present period and in the one before.
  std::int64_t period_ = 0;
  Clock::duration busy_{};
  Clock::duration busyBefore_{};
};

}  // namespace tf
