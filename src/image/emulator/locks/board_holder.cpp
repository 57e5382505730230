#include "image/emulator/locks/board_holder.h"

#include <algorithm>
#include <chrono>
#include <set>
#include <thread>
#include <utility>

#include "image/emulator/call_lock.h"
#include "image/emulator/locks/wait_graph.h"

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

Refusal refusalFor(LockConflict conflict, const LockVerdict& verdict, const std::string& cause = "") {
  const bool onlyParts = conflict == LockConflict::Base && !verdict.wholeBaseInTheWay;
  return Refusal(ConditionWord{raw(conflict)}, cause, 0, onlyParts ? 1 : 0);
}

class BoardHolder final : public LockHolder, private TurnWatcher {
 public:
  BoardHolder(SqlBase& base, OpenMode mode, std::optional<Seconds> longestWait)
      : sql_(base),
        model_(base.catalog.model),
        base_(baseKeyOf(base.catalog.plan)),
        longestWait_(longestWait),
        targetName_(base.target->description()),
        board_(openBoard(*base.target, base.connection, base_, BoardRole::Member)),
        seat_(board_->join()) {
    admit(mode);
    ofThisProcess().insert(this);
    base.turnWatcher = this;
  }
  BoardHolder(const BoardHolder&) = delete;
  BoardHolder& operator=(const BoardHolder&) = delete;

  ~BoardHolder() override {
    if (sql_.turnWatcher == this) sql_.turnWatcher = nullptr;
    ofThisProcess().erase(this);
    withdrawQuietly(0);
  }

  void lock(std::vector<LockRequest> requests, Waiting waiting) override {
    if (isInherited()) throw outputError("this open belongs to the parent process; open the base again");
    std::vector<Claim> claims;
    claims.reserve(requests.size());
    for (LockRequest& request : requests) claims.push_back(claimFor(model_, std::move(request)));
    std::ranges::stable_sort(claims, takenBefore);
    const Stopwatch sinceCall;
    std::int16_t taken = 0;
    for (const Claim& claim : claims) {
      try {
        if (std::ranges::find(held_, claim) == held_.end()) acquire(claim, waiting, sinceCall);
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

  // A deadlock can run through the other targets that this process has open, but only if it holds something.
  [[nodiscard]] std::vector<Opener> openersElsewhere() const {
    std::vector<Opener> openers;
    if (std::ranges::none_of(ofThisProcess(), &BoardHolder::holdsAny) && turnsOfThisThread().empty()) return openers;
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

  // This open comes last, as it is now rather than as the board shows it.
  [[nodiscard]] std::vector<Opener> everyOpener(std::vector<Opener> here, const std::vector<Opener>& elsewhere,
                                                std::optional<Wish> wish, std::optional<TurnKey> turn) const {
    std::erase_if(here, [&](const Opener& opener) { return opener.seat == seat_; });
    here.insert(here.end(), elsewhere.begin(), elsewhere.end());
    here.push_back({.seat = seat_,
                    .process = process_,
                    .base = base_,
                    .held = held_,
                    .wish = std::move(wish),
                    .thread = ownThreadKey(),
                    .turns = {turnsOfThisThread(), turn}});
    return here;
  }

  [[nodiscard]] LockVerdict judge(const Wish& wish, std::vector<Opener> here,
                                  const std::vector<Opener>& elsewhere) const {
    const std::vector<Opener> openers = everyOpener(std::move(here), elsewhere, wish, std::nullopt);
    return judgeWish(openers, openers.back());
  }

  void waitGoesOn(TurnKey wanted) override {
    const WriteTurns turns{turnsOfThisThread(), wanted};
    if (!std::exchange(awaitsTurn_, true)) board_->push(turnsNote(turns));
    const auto isInCircle = [&] {
      const std::vector<Opener> openers =
          everyOpener(readOpeners(*board_, base_), openersElsewhere(), std::nullopt, wanted);
      return closesCircleOfWriters(openers, openers.back());
    };
    // Several boards cannot be read at one instant, so what they show has to show twice.
    for (int look = 0; look < 2; ++look) {
      if (turns.held.empty() || !isInCircle()) return;
    }
    throw Refusal(ConditionWord::Deadlock, "the base's writer is waiting for a dynamic transaction of this process");
  }

  void waitEnds() noexcept override {
    if (std::exchange(awaitsTurn_, false)) withdrawQuietly(settledNotes());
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
      throw refusalFor(*verdict.conflict, verdict);
    } else if (verdict.deadlock) {
      // Within the turn, so that no one else in the circle gives up too.
      board_->keep(settledNotes());
      throw Refusal(ConditionWord::Deadlock,
                    "the lock's holder is this process, or is waiting for it or for its dynamic transaction");
    } else if (wish.ticket == kLastInLine) {
      wish.ticket = nextTicket(here);
      board_->push(wishNote(wish));
      if (const WriteTurns turns{turnsOfThisThread()}; !turns.held.empty()) board_->push(turnsNote(turns));
    }
    return verdict;
  }

  void acquire(const Claim& claim, Waiting waiting, const Stopwatch& sinceCall) {
    Wish wish{claim, kLastInLine};
    LockVerdict verdict = attempt(wish, waiting, {});
    for (LockPatience patience; verdict.conflict;) {
      if (longestWait_ && sinceCall.elapsed() >= *longestWait_)
        throw refusalFor(*verdict.conflict, verdict, "the wait has reached the limit that OT_LOCKWAIT_CYCLE sets");
      patience.pause(verdict.waitersAhead);
      const std::vector<Opener> elsewhere = openersElsewhere();
      verdict = judge(wish, readOpeners(*board_, base_), elsewhere);
      // Several boards cannot be read at one instant, so what they show has to show twice.
      if (!verdict.conflict || verdict.deadlock) verdict = attempt(wish, waiting, openersElsewhere());
    }
  }

  SqlBase& sql_;
  const Model& model_;
  BaseKey base_;
  std::optional<Seconds> longestWait_;
  ProcessKey process_ = ownProcessKey();
  std::string targetName_;
  std::unique_ptr<Board> board_;
  Seat seat_;
  std::vector<Claim> held_;
  bool awaitsTurn_ = false;
};

}  // namespace

std::unique_ptr<LockHolder> holdOnBoard(SqlBase& base, OpenMode mode, std::optional<Seconds> longestWait) {
  return std::make_unique<BoardHolder>(base, mode, longestWait);
}

}  // namespace tf
