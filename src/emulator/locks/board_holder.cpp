#include "emulator/locks/board_holder.h"

#include <algorithm>
#include <chrono>
#include <set>
#include <thread>

#include "emulator/locks/verdict.h"
#include "emulator/process_turn.h"

namespace tf {
namespace {

constexpr Ticket kLastInLine{UINT64_MAX};

// Paces a waiter's looks at the board: often while it is next and the queue is moving, and seldom otherwise.
class LockPatience {
 public:
  void pause(std::size_t waitersAhead) {
    constexpr Pause kShortest{250};
    constexpr Pause kLongest{50'000};
    pause_ = waitersAhead == waitersAhead_ ? std::min(pause_ + pause_ / 4, kLongest) : kShortest;
    waitersAhead_ = waitersAhead;
    sleepOutsideTurn(std::min(pause_ * static_cast<Pause::rep>(1 + 2 * waitersAhead), kLongest));
  }

 private:
  using Pause = std::chrono::microseconds;
  Pause pause_{};
  std::optional<std::size_t> waitersAhead_;
};

Ticket nextTicket(const std::vector<Opener>& openers) {
  Ticket last{};
  for (const Opener& opener : openers) {
    if (opener.wish) last = std::max(last, opener.wish->ticket);
  }
  return Ticket{raw(last) + 1};
}

class BoardHolder final : public LockHolder {
 public:
  BoardHolder(SqlBase& base, OpenMode mode)
      : model_(base.catalog.model),
        base_(baseKeyOf(base.catalog.plan)),
        targetName_(base.target->description()),
        board_(openBoard(*base.target, base.connection, base_, BoardRole::Member)),
        seat_(board_->join()) {
    admit(mode);
    ofThisProcess().insert(this);
  }
  BoardHolder(const BoardHolder&) = delete;
  BoardHolder& operator=(const BoardHolder&) = delete;

  ~BoardHolder() override {
    ofThisProcess().erase(this);
    withdrawQuietly(0);
  }

  void lock(std::vector<LockRequest> requests, Waiting waiting) override {
    if (isInherited()) throw outputError("this open belongs to the parent process; open the base again");
    std::vector<Claim> claims;
    claims.reserve(requests.size());
    for (LockRequest& request : requests) claims.push_back(claimFor(model_, std::move(request)));
    std::ranges::stable_sort(claims, takenBefore);
    std::int16_t taken = 0;
    for (const Claim& claim : claims) {
      try {
        if (std::ranges::find(held_, claim) == held_.end()) acquire(claim, waiting);
      } catch (const Refusal& refusal) {
        withdrawQuietly(settledNotes());
        throw Refusal(refusal.condition(), refusal.what(), taken, refusal.third());
      } catch (...) {
        withdrawQuietly(settledNotes());
        throw;
      }
      ++taken;
    }
  }

  std::size_t unlock() override {
    if (isInherited()) return 0;
    board_->keep(1);
    return std::exchange(held_, {}).size();
  }

  [[nodiscard]] bool holdsAny() const override { return !held_.empty() && !isInherited(); }

  [[nodiscard]] bool coversSet(SetNumber set) const override {
    return holdsAny() && std::ranges::any_of(held_, [&](const Claim& claim) {
             return !claim.request.set || (claim.request.set == set && !claim.request.field);
           });
  }

  [[nodiscard]] bool coversEntry(SetNumber set, Bytes entry) const override {
    const auto covers = [&](const Claim& claim) {
      const LockRequest& request = claim.request;
      return request.set == set && request.field &&
             inRange(claim, model_.extent(model_.set(set), *request.field).in(entry));
    };
    return coversSet(set) || (holdsAny() && std::ranges::any_of(held_, covers));
  }

 private:
  // Never destroyed, because bases may be closed while the process exits.
  static std::set<BoardHolder*>& ofThisProcess() {
    static auto* const holders = new std::set<BoardHolder*>;
    return *holders;
  }

  [[nodiscard]] bool isInherited() const { return process_ != ownProcessKey(); }
  // The mode's note, and one for each lock.
  [[nodiscard]] std::size_t settledNotes() const { return 1 + held_.size(); }

  void withdrawQuietly(std::size_t notesToKeep) noexcept {
    try {
      if (!isInherited()) board_->keep(notesToKeep);
    } catch (const std::exception&) {
      // They go with the connection or the file, at the latest.
    }
  }

  void admit(OpenMode mode) {
    const auto isRival = [&](const Opener& other) { return other.base == base_; };
    // The server takes a moment to notice that a process has died, and its successor should not be refused for that.
    constexpr int kLooks = 4;
    for (int look = 1;; ++look) {
      std::optional<Refusal> clash;
      {
        const Turn turn(*board_);
        for (const Opener& other : readOpeners(*board_, base_)) {
          // A dead open's mode is unknown, so it counts as exclusive.
          if (!clash && isRival(other)) clash = modeClash(mode, other.mode.value_or(OpenMode{3}));
        }
        if (!clash) return board_->push(openNote(base_, mode));
      }
      if (look == kLooks) throw Refusal(*clash);
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
  }

  // A deadlock can run through the other targets that this process has open, but only if it holds a lock.
  [[nodiscard]] std::vector<Opener> openersElsewhere() const {
    std::vector<Opener> openers;
    if (std::ranges::none_of(ofThisProcess(), &BoardHolder::holdsAny)) return openers;
    std::set<std::string> seen{targetName_};
    for (const BoardHolder* holder : ofThisProcess()) {
      if (holder->isInherited() || !seen.insert(holder->targetName_).second) continue;
      try {
        for (Opener& opener : readOpeners(*holder->board_, holder->base_))
          openers.emplace_back(std::move(opener)).board = seen.size();
      } catch (const Error&) {
        // That base's own next call reports it.
      }
    }
    return openers;
  }

  [[nodiscard]] LockVerdict judge(const Wish& wish, std::vector<Opener> here,
                                  const std::vector<Opener>& elsewhere) const {
    std::erase_if(here, [&](const Opener& opener) { return opener.seat == seat_; });
    here.insert(here.end(), elsewhere.begin(), elsewhere.end());
    here.push_back(
        {.seat = seat_, .process = process_, .base = base_, .held = held_, .wish = wish, .thread = ownThreadKey()});
    return judgeWish(here, here.back());
  }

  // Takes the lock, or joins the queue, or refuses.
  LockVerdict attempt(Wish& wish, Waiting waiting, const std::vector<Opener>& elsewhere) {
    const Turn turn(*board_);
    const std::vector<Opener> here = readOpeners(*board_, base_);
    const LockVerdict verdict = judge(wish, here, elsewhere);
    if (!verdict.conflict) {
      board_->keep(settledNotes());
      board_->push(heldNote(wish.claim));
      held_.push_back(wish.claim);
    } else if (waiting == Waiting::ReturnAtOnce) {
      const bool onlyParts = verdict.conflict == LockConflict::Base && !verdict.wholeBaseInTheWay;
      throw Refusal(ConditionWord{raw(*verdict.conflict)}, "", 0, onlyParts ? 1 : 0);
    } else if (verdict.deadlock) {
      // Within the turn, so that no one else in the circle gives up too.
      board_->keep(settledNotes());
      throw Refusal(ConditionWord::Deadlock, "the lock's holder is this process, or is waiting for it");
    } else if (wish.ticket == kLastInLine) {
      wish.ticket = nextTicket(here);
      board_->push(wishNote(wish));
    }
    return verdict;
  }

  void acquire(const Claim& claim, Waiting waiting) {
    Wish wish{claim, kLastInLine};
    LockVerdict verdict = attempt(wish, waiting, {});
    for (LockPatience patience; verdict.conflict;) {
      patience.pause(verdict.waitersAhead);
      const std::vector<Opener> elsewhere = openersElsewhere();
      verdict = judge(wish, readOpeners(*board_, base_), elsewhere);
      // Several boards cannot be read at one instant, so what they show has to show twice.
      if (!verdict.conflict || verdict.deadlock) verdict = attempt(wish, waiting, openersElsewhere());
    }
  }

  const Model& model_;
  BaseKey base_;
  ProcessKey process_ = ownProcessKey();
  std::string targetName_;
  std::unique_ptr<Board> board_;
  Seat seat_;
  std::vector<Claim> held_;
};

}  // namespace

std::unique_ptr<LockHolder> holdOnBoard(SqlBase& base, OpenMode mode) {
  return std::make_unique<BoardHolder>(base, mode);
}

}  // namespace tf
