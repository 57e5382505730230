// A waiter's ticket is the time of its arrival, and its place is a shared lock on bytes of the lock file. The lock
// begins at a byte that tells the ticket, and grows with the wait. So the place of a waiter that is killed vanishes,
// and that of one that is stopped is soon too short for its age.
#include "core/engines/sqlite/sqlite_writers_queue.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <functional>
#include <thread>

#include "core/base/error.h"
#include "core/base/output_file.h"

namespace tf {
namespace {

using QueueClock = WritersQueue::Clock;

constexpr std::uint64_t kFirstQueueByte = std::uint64_t{1} << 61;
constexpr std::uint64_t kTickets = std::uint64_t{1} << 45;
constexpr std::uint64_t kBytesPerTicket = std::uint64_t{1} << 15;
// A ticket is about 16 microseconds, and a place grows by one byte about 15 times a second.
constexpr std::uint64_t kNanosecondsPerTicket = std::uint64_t{1} << 14;
constexpr std::uint64_t kTicketsPerByte = std::uint64_t{1} << 12;
constexpr std::uint64_t kBytesOfGrace = 15;
// It is within the first slot's label, which seldom changes.
constexpr std::size_t kWakeWordAt = 8;

// Plain SQL cannot join the queue. SQLite's busy handler tries every 100 ms, so writers that keep the file busy for
// most of one period leave it alone for a little longer than that as the next begins.
constexpr std::chrono::seconds kGapPeriod{4};
constexpr std::chrono::milliseconds kGap{110};

std::uint64_t ticketAt(QueueClock::time_point time) {
  const std::chrono::nanoseconds sinceBoot = time.time_since_epoch();
  return static_cast<std::uint64_t>(sinceBoot.count()) / kNanosecondsPerTicket % kTickets;
}

std::uint64_t byteOfTicket(std::uint64_t ticket) { return kFirstQueueByte + ticket * kBytesPerTicket; }

// The length of the place of a waiter that has just kept it.
std::uint64_t bytesDue(std::uint64_t ticket) { return 1 + (ticketAt(QueueClock::now()) - ticket) / kTicketsPerByte; }

// Only waiters whose tickets have the same low bits are woken together.
long callFutex(const void* page, int operation, std::uint32_t value, const timespec* until, std::uint64_t ticket) {
  return ::syscall(SYS_futex, static_cast<const char*>(page) + kWakeWordAt, operation, value, until, nullptr,
                   1U << ticket % 32);
}

}  // namespace

// Runs its work as it is destroyed.
struct AfterTransaction {
  AfterTransaction() = default;
  AfterTransaction(const AfterTransaction&) = delete;
  AfterTransaction& operator=(const AfterTransaction&) = delete;
  ~AfterTransaction() {
    if (work) work();
  }
  std::function<void()> work;
};

// The first base outlives the second, so its work comes after a rollback too.
class WritersQueue::Turn final : private AfterTransaction, public Transaction {
 public:
  Turn(Connection& connection, std::shared_ptr<WritersQueue> queue, Clock::time_point arrival)
      : Transaction(connection, Intent::Write) {
    work = [kept = std::move(queue), arrival] { kept->endTurn(arrival); };
  }
};

WritersQueue::Place::Place(std::shared_ptr<WritersQueue> queue) : queue_(std::move(queue)) {
  queue_->openIfThere();
  queue_->ticket_ = ticketAt(arrival_);
}

WritersQueue::Place::~Place() {
  const std::optional<LockFile>& file = queue_->file_;
  try {
    if (shownBytes_ > 0 && file) file->unlock(byteOfTicket(queue_->ticket_), shownBytes_);
  } catch (const std::exception&) {
    // The place is passed over once it has stopped growing.
  }
}

bool WritersQueue::Place::mayTry() {
  queue_->isFirst_ = !queue_->firstWaiting(0, queue_->ticket_);
  return queue_->isFirst_ && !queue_->isLeavingGap(Clock::now());
}

void WritersQueue::Place::keep() {
  const std::uint64_t bytes = std::min(bytesDue(queue_->ticket_), kBytesPerTicket - 1);
  const std::optional<LockFile>& file = queue_->file_;
  if (bytes > shownBytes_ && file && file->tryShare({byteOfTicket(queue_->ticket_), bytes})) shownBytes_ = bytes;
}

std::unique_ptr<Transaction> WritersQueue::Place::begin(Connection& connection) const {
  return std::make_unique<Turn>(connection, queue_, arrival_);
}

// The program may change its working folder.
WritersQueue::WritersQueue(const FilePath& database) : database_(resolvedPath(database)) {}

void WritersQueue::openIfThere() noexcept {
  try {
    if (file_ || !exists(LockFile::besides(database_))) return;
    page_ = LockFile(database_).mapFirstPage();
    file_.emplace(database_);
  } catch (const std::exception&) {
    // This writer goes without a place, as plain SQL does.
  }
}

// The kernel names any one lock in a range, not the lowest, so both sides of it are searched in turn.
std::optional<std::uint64_t> WritersQueue::firstWaiting(std::uint64_t first, std::uint64_t end) const {
  if (!file_ || first >= end) return std::nullopt;
  const auto place = file_->anothersRangeIn({byteOfTicket(first), (end - first) * kBytesPerTicket});
  if (!place || place->first < byteOfTicket(first)) return std::nullopt;
  const std::uint64_t ticket = (place->first - kFirstQueueByte) / kBytesPerTicket;
  if (const std::optional<std::uint64_t> earlier = firstWaiting(first, ticket)) return earlier;
  return place->bytes + kBytesOfGrace >= bytesDue(ticket) ? ticket : firstWaiting(ticket + 1, end);
}

void WritersQueue::pause(std::chrono::microseconds longest) const {
  // One that is not first need not poll, except in case it has missed its waking.
  constexpr std::chrono::microseconds kBehindOthers{2000};
  const ByteBuffer word = file_ && page_ ? file_->read(kWakeWordAt, sizeof(std::uint32_t)) : ByteBuffer();
  if (word.size() == sizeof(std::uint32_t)) {
    std::uint32_t value = 0;
    std::memcpy(&value, word.data(), sizeof value);
    const std::chrono::nanoseconds end =
        Clock::now().time_since_epoch() + (isFirst_ ? longest : std::max(longest, kBehindOthers));
    const timespec until{end / std::chrono::seconds(1), (end % std::chrono::seconds(1)).count()};
    if (callFutex(page_.get(), FUTEX_WAIT_BITSET, value, &until, ticket_) == 0 || errno == ETIMEDOUT) return;
  }
  std::this_thread::sleep_for(longest);
}

void WritersQueue::endTurn(Clock::time_point arrival) noexcept {
  busy_ += Clock::now() - arrival;
  try {
    if (const std::optional<std::uint64_t> next = firstWaiting(0, kTickets); next && page_)
      callFutex(page_.get(), FUTEX_WAKE_BITSET, INT32_MAX, nullptr, *next);
  } catch (const std::exception&) {
    // The next writer also wakes by itself.
  }
}

bool WritersQueue::isLeavingGap(Clock::time_point now) {
  if (const std::int64_t period = now.time_since_epoch() / kGapPeriod; period != period_) {
    busyBefore_ = period == period_ + 1 ? busy_ : Clock::duration();
    busy_ = {};
    period_ = period;
  }
  return busyBefore_ > kGapPeriod / 2 && now.time_since_epoch() % kGapPeriod < kGap;
}

}  // namespace tf
