#include <cstdlib>

#include "core/base/error.h"
#include "libot/ot.h"
#include "writes/bank_writer.h"

namespace tf {
namespace {

constexpr short kModeOne = 1;

// The entries of a set that have one value in a 32-bit item.
struct [[gnu::packed]] EntryLock {
  short halfwords = sizeof(EntryLock) / 2;
  std::array<char, 16> set;
  std::array<char, 16> item;
  std::array<char, 2> relation{' ', '='};
  std::int32_t value = 0;
};

struct LockList {
  short count = 0;
  std::array<EntryLock, 2> locks;
};

EntryLock entryLock(std::string_view set, std::string_view item, std::int32_t value) {
  return {.set = blankPadded<16>(set), .item = blankPadded<16>(item), .value = value};
}

class LibotWriter final : public BankWriter {
 public:
  LibotWriter(const std::string& target, const std::string& set) : set_(set + ";") {
    ::setenv("OT_TARGET", target.c_str(), 1);
    call(DBOPEN, ";", kModeOne);
  }
  LibotWriter(const LibotWriter&) = delete;
  LibotWriter& operator=(const LibotWriter&) = delete;
  ~LibotWriter() override { DBCLOSE(base_.data(), "", &kModeOne, &status_); }

  void lockBranch(std::int32_t branch) override { lock({1, {entryLock(set_, "BRANCH;", branch)}}); }

  void put(const Posting& posting) override { call(DBPUT, set_.c_str(), kModeOne, "@;", &posting); }

  void addToAmount() override {
    current_.amount = packedAmount(amountIn(current_.amount) + 1);
    call(DBUPDATE, set_.c_str(), kModeOne, "@;", &current_);
  }

  void erase() override { call(DBDELETE, set_.c_str(), kModeOne); }

  void read(std::int32_t record) override {
    constexpr short kDirected = 4;
    call(DBGET, set_.c_str(), kDirected, "@;", &current_, &record);
  }

  // Taking a lock drops whatever libot has read ahead.
  void forget() override {
    lockBranch(0);
    call(DBUNLOCK, "", kModeOne);
  }

  std::int64_t find(std::int32_t account) override {
    call(DBFIND, set_.c_str(), kModeOne, "ACCOUNT;", &account);
    return status_.count;
  }

  void post(const Posting& posting, Commits commits) override {
    constexpr short kChained = 5;
    constexpr short kNoText = 0;
    lock({2, {entryLock("ACCOUNTS;", "ACCOUNT;", posting.account), entryLock(set_, "ACCOUNT;", posting.account)}});
    if (commits == Commits::Once) call(DBXBEGIN, "", kModeOne, &kNoText);
    find(posting.account);
    call(DBGET, set_.c_str(), kChained, "@;", &current_, "");
    addToAmount();
    put(posting);
    if (commits == Commits::Once) call(DBXEND, "", kModeOne, &kNoText);
    call(DBUNLOCK, "", kModeOne);
  }

 private:
  template <class Procedure, class... Rest>
  void call(Procedure procedure, const void* second, short mode, Rest... rest) {
    procedure(base_.data(), second, &mode, &status_, rest...);
    if (status_.condition == 0) return;
    DBEXPLAIN(&status_);
    throw outputError("a call ended with status {}", status_.condition);
  }

  void lock(const LockList& list) {
    constexpr short kEntriesWaiting = 5;
    call(DBLOCK, &list, kEntriesWaiting);
  }

  std::string base_ = "  BANK;";
  std::string set_;
  ot_status status_{};
  Posting current_;
};

}  // namespace

std::unique_ptr<BankWriter> makeLibotWriter(const std::string& target, const std::string& set) {
  return std::make_unique<LibotWriter>(target, set);
}

}  // namespace tf
