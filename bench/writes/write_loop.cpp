#include "writes/write_loop.h"

#include "core/base/error.h"
#include "writes/bank_writer.h"

namespace tf {
namespace {

constexpr std::int32_t kAccountsInBranch = kAccounts / kBranches;

class Stepper {
 public:
  Stepper(const WriteLoop& loop, unsigned writer)
      : loop_(loop),
        number_(static_cast<std::int32_t>(writer)),
        branch_(loop.sharesBranch ? 1 : number_ + 1),
        writer_((loop.writer == WriterKind::Libot ? makeLibotWriter : makePlainSqlWriter)(
            loop.target, loop.sorted ? "HISTORY" : "POSTINGS")) {
    if (loop.step <= StepKind::Delete) writer_->lockBranch(branch_);
  }

  // Step 0 is never on the long chain, whose first insertion is to be timed.
  Seconds take(std::int32_t step) {
    // It has no factor in common with the number of accounts, so each comes once in a round.
    constexpr std::int32_t kStride = 37;
    const std::int32_t ownAccount = step * kStride % kAccountsInBranch * kBranches + number_ + 1;
    const bool isOnLongChain = loop_.longChain && step > 0;
    const auto length = static_cast<std::int32_t>(isOnLongChain ? loop_.longChain.value_or(0) : kShortChain);
    const Posting posting{isOnLongChain ? 0 : ownAccount, branch_, stampFor(step, length)};
    if (loop_.step == StepKind::Update || loop_.step == StepKind::Delete)
      writer_->read(recordOf(ownAccount, step / kAccountsInBranch % kShortChain));
    if (loop_.step == StepKind::Find) writer_->forget();

    const Stopwatch watch;
    switch (loop_.step) {
      case StepKind::Put: writer_->put(posting); break;
      case StepKind::Update: writer_->addToAmount(); break;
      case StepKind::Delete: writer_->erase(); break;
      case StepKind::Find:
        if (writer_->find(posting.account) < length) throw outputError("account {} lacks entries", posting.account);
        break;
      case StepKind::Posting: writer_->post(posting, Commits::EachChange); break;
      case StepKind::Transaction: writer_->post(posting, Commits::Once); break;
    }
    return watch.elapsed();
  }

 private:
  [[nodiscard]] std::int32_t stampFor(std::int32_t step, std::int32_t length) const {
    constexpr std::int64_t kScatter = 2'654'435'761;
    const std::int32_t turn = step * kBranches + number_;
    if (loop_.place == StampPlace::End) return (length + 1) * kStampStep + turn;
    if (loop_.place == StampPlace::Middle) return length / 2 * kStampStep + kStampStep / 2;
    return static_cast<std::int32_t>(turn * kScatter % (std::int64_t{length} * kStampStep));
  }

  const WriteLoop& loop_;
  std::int32_t number_;
  std::int32_t branch_;
  std::unique_ptr<BankWriter> writer_;
};

}  // namespace

LoopTimes runWriteLoop(const WriteLoop& loop, unsigned writer, const std::function<void()>& awaitStart) {
  Stepper stepper(loop, writer);
  stepper.take(0);
  awaitStart();
  const Stopwatch watch;
  LoopTimes times;
  times.steps = times.firstStep = stepper.take(1);
  for (unsigned step = 2; step <= loop.steps; ++step) times.steps += stepper.take(static_cast<std::int32_t>(step));
  times.whole = watch.elapsed();
  return times;
}

}  // namespace tf
