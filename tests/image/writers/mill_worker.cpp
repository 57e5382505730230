#include "image/writers/mill_worker.h"

#include <sys/mman.h>

#include "support/dice.h"

namespace tf::test {
namespace {

class MillWorker {
 public:
  MillWorker(const TestDatabase& target, std::int32_t writer, Journal& journal)
      : number_(writer),
        journal_(journal),
        dice_(writer),
        isolation_(target.engine() == Engine::Postgresql && writer % 8 == 0 ? Isolation::RepeatableRead
                                                                            : Isolation::Usual),
        mayBeBusy_(isolation_ == Isolation::RepeatableRead || (target.engine() == Engine::Sqlite && usesSql(writer))),
        writer_(usesSql(writer) ? millApplication(target, isolation_) : millProgram(writer)) {}

  void takeTurn() {
    const unsigned kind = dice_.roll(1, 10);
    if (kind <= 3) return count();
    if (kind <= 6) return addAndRemove();
    if (kind <= 8) return commitAlone(hotMoves_, anyChange(hotMoves_, roll(1, kLastHotAccount)));
    transact();
  }

 private:
  struct OwnMove {
    int record;
    Move move;
  };
  // By ticket.
  using OwnMoves = std::map<std::int32_t, OwnMove>;

  std::int32_t roll(std::int32_t least, std::int32_t most) {
    return static_cast<std::int32_t>(dice_.roll(least, most));
  }

  Deed& newDeed() {
    Deed& deed = journal_.deeds.at(journal_.length++);
    deed.writer = number_;
    return deed;
  }

  // `work` returns whether it committed, and is tried until it has no deadlock or conflict.
  void attempt(Deed& deed, bool mayDeadlock, const std::function<bool()>& work) {
    deed.state = Deed::State::Tried;
    while (deed.state == Deed::State::Tried) {
      try {
        deed.state = work() ? Deed::State::Committed : Deed::State::Undone;
      } catch (const Error& error) {
        if (error.cause() == Error::Cause::Deadlock ? !mayDeadlock : error.cause() != Error::Cause::Busy || !mayBeBusy_)
          throw;
        writer_->undo();
      }
    }
    if (deed.state == Deed::State::Committed) ++(usesSql(number_) ? journal_.commitsBySql : journal_.commitsByLibot);
  }

  void count() {
    Deed& deed = newDeed();
    deed.account = roll(1, kLastHotAccount);
    attempt(deed, false, [&] {
      deed.tally = writer_->count(deed.account);
      return true;
    });
  }

  // The writers use the same few tags at any one time, so they race to add and to remove those tags' entries.
  void addAndRemove() {
    constexpr std::size_t kDeedsForEachTag = 64;
    const auto pair = static_cast<std::int32_t>(journal_.length / kDeedsForEachTag);
    const std::int32_t tag = kFirstPassingTag + 2 * pair + (usesSql(number_) || dice_.oneIn(2) ? 1 : 0);
    const Move move{roll(1, kLastHotAccount), tag, roll(0, 9), number_, ++lastTicket_};
    commitAlone(hotMoves_, {move});
    commitAlone(hotMoves_, {move, true});
  }

  Deed::Change anyChange(const OwnMoves& moves, std::int32_t account) {
    Move move{account, roll(0, 1), roll(0, 9), number_, ++lastTicket_};
    if (moves.empty() || dice_.oneIn(2)) return {move};
    const Move& old = moves.at(dice_.pick(moves).first).move;
    move.ticket = old.ticket;
    return dice_.oneIn(2) ? Deed::Change{move} : Deed::Change{old, true};
  }

  void make(OwnMoves& moves, const Deed::Change& change) {
    const auto old = moves.find(change.move.ticket);
    if (old == moves.end()) {
      moves.insert({change.move.ticket, {writer_->add(change.move), change.move}});
    } else if (change.removes) {
      writer_->remove(old->second.record, old->second.move);
      moves.erase(old);
    } else {
      writer_->change(old->second.record, old->second.move, change.move);
      old->second.move = change.move;
    }
  }

  void commitAlone(OwnMoves& moves, const Deed::Change& change) {
    Deed& deed = newDeed();
    deed.changes[deed.changeCount++] = change;
    attempt(deed, false, [&] {
      make(moves, change);
      return true;
    });
  }

  // Each deadlock holds up all who queue behind it, so a writer seldom leaves its own account.
  std::int32_t accountForTransaction() { return kLastHotAccount + 1 + (number_ / 2 + (dice_.oneIn(16) ? 1 : 0)) % 2; }

  void transact() {
    Deed& deed = newDeed();
    OwnMoves planned = otherMoves_;
    for (const std::size_t count = dice_.roll(2, 3); deed.changeCount < count;) {
      const Deed::Change& change = deed.changes[deed.changeCount++] = anyChange(planned, accountForTransaction());
      planned[change.move.ticket].move = change.move;
      if (change.removes) planned.erase(change.move.ticket);
    }
    const bool commits = !dice_.oneIn(4);
    attempt(deed, true, [&] {
      OwnMoves moves = otherMoves_;
      writer_->begin();
      for (std::size_t i = 0; i < deed.changeCount; ++i) make(moves, deed.changes[i]);
      if (!commits) {
        writer_->undo();
        return false;
      }
      writer_->commit();
      otherMoves_ = moves;
      return true;
    });
  }

  std::int32_t number_;
  Journal& journal_;
  Dice dice_;
  Isolation isolation_;
  bool mayBeBusy_;
  std::unique_ptr<MillWriter> writer_;
  OwnMoves hotMoves_;
  OwnMoves otherMoves_;
  std::int32_t lastTicket_ = 0;
};

}  // namespace

std::shared_ptr<Journal> makeSharedJournal() {
  void* memory =
      ::mmap(nullptr, sizeof(Journal), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (memory == MAP_FAILED) throw outputError("no memory for the journal: {}", systemCause());
  return {static_cast<Journal*>(memory), [](Journal* journal) { ::munmap(journal, sizeof(Journal)); }};
}

void workAtRandom(const TestDatabase& target, std::int32_t writer, Journal& journal) {
  for (MillWorker worker(target, writer, journal); !journal.isClosing;) worker.takeTurn();
}

}  // namespace tf::test
