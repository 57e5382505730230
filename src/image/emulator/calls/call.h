// What every call has in common: its open, its mode, its status, and that no exception leaves it.
#pragma once

#include "image/emulator/call_lock.h"
#include "image/emulator/calls/last_call.h"
#include "image/emulator/calls/open_table.h"
#include "image/emulator/calls/set_state.h"

namespace tf {

class Call {
 public:
  // `body` takes the Call and returns its condition, or throws. Without a status to report in, nothing is done.
  template <class Body>
  static void run(Procedure procedure, InParameter base, InParameter mode, OutParameter status, Body body) noexcept {
    if (status == nullptr) return;
    Call call(procedure, base, mode, status);
    ConditionWord condition = ConditionWord::InternalFailure;
    try {
      condition = body(call);
    } catch (...) {
      condition = call.conditionOfException();
    }
    call.finish(condition);
  }

  // The open that `base` names. Throws a Refusal.
  OpenBase& takeOpen();
  // The same, even if its transaction can only be undone.
  OpenBase& takeOpenAsItIs();
  // As takeOpen(), for a call that relies on the plan. Where the call's own statements check the plan, this does not.
  OpenBase& takeCurrentOpen();
  // Nothing if one of them is not open.
  std::vector<OpenBase*> takeOpens(const std::vector<BaseId>& ids);
  void closeOpen();
  // Notes the set for DBEXPLAIN.
  SetNumber takeSet(InParameter set);
  // Halfwords 5 to 10 are then zeros for that set.
  [[nodiscard]] bool ignoresChainStatus() const { return ignoresChainStatus_; }
  // What DBEXPLAIN adds to a condition that is returned, and not thrown.
  static void noteCause(std::string_view cause);
  // For DBOPEN, which has no open yet.
  static void nameBase(std::string_view name);
  static void useTextsOf(const BaseConfig& config);
  void useOrder(ByteOrder order) { order_ = order; }
  void describeOpen(const OpenBase& open);

  [[nodiscard]] InParameter base() const { return base_; }
  // 0, which no call has, for a null pointer.
  [[nodiscard]] std::int16_t mode() const { return mode_; }
  [[nodiscard]] ByteOrder order() const { return order_; }
  void requireMode(std::initializer_list<int> modes) const;

  // Halfwords count from 1.
  void reportHalfword(std::size_t halfword, std::int64_t value) {
    storeHalfword(status_ + (halfword - 1) * kHalfword, value, order_);
  }

  // Halfwords 2 to 4. From then on, success leaves 5 to 10 alone.
  void reportEntry(std::size_t halfwordsMoved, RecordNumber record) {
    reportHalfword(2, static_cast<std::int64_t>(halfwordsMoved));
    storePair(status_ + 2 * kHalfword, raw(record), order_);
    reportsEntry_ = true;
  }

  void reportChain(ChainStatus chain) {
    if (ignoresChainStatus_) chain = {};
    storePair(status_ + 4 * kHalfword, chain.count, order_);
    storePair(status_ + 6 * kHalfword, raw(chain.backward), order_);
    storePair(status_ + 8 * kHalfword, raw(chain.forward), order_);
  }

 private:
  Call(Procedure procedure, InParameter base, InParameter mode, OutParameter status) noexcept;
  ConditionWord conditionOfException() noexcept;
  ConditionWord conditionOfRefusal(const Refusal& refusal);
  ConditionWord conditionOfStorageFailure();
  void finish(ConditionWord condition) noexcept;

  CallLock lock_;
  Procedure procedure_;
  InParameter base_;
  InParameter modeParameter_;
  OutParameter status_;
  ByteOrder order_;
  std::int16_t mode_ = 0;
  OpenMode openMode_{};
  OpenBase* open_ = nullptr;
  bool reportsEntry_ = false;
  bool ignoresChainStatus_ = false;
};

// Throws a Refusal with 49 for a null pointer.
void requireAddress(InParameter parameter, std::string_view name);

}  // namespace tf
