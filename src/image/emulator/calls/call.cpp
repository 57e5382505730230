#include "image/emulator/calls/call.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "image/emulator/calls/reports.h"
#include "image/emulator/calls/short_text.h"
#include "image/emulator/config/trace.h"

namespace tf {
namespace {

// It has no destructor to run, so exit handlers may use it.
struct ThreadsLastCall {
  Procedure procedure = Procedure::Open;
  std::int16_t mode = 0;
  ConditionWord condition = ConditionWord::Success;
  ByteOrder order = ByteOrder::BigEndian;
  ShortText<32> base;
  ShortText<16> set;
  ShortText<1024> cause;
  // They outlast a call that has no base. Absent until a call has had one.
  std::optional<const SiteTexts*> siteTexts;
};
thread_local ThreadsLastCall threadsLastCall;

// A mode below 256 has one zero byte, which shows its byte order. For DBINFO's larger modes, the last call's must do.
ByteOrder likelyOrder(InParameter mode) {
  return mode != nullptr && (mode[0] == 0) != (mode[1] == 0) ? orderOfMode(mode) : threadsLastCall.order;
}

// A name of one letter is left out, since it may also be read as a number.
bool spellsName(InParameter parameter, const std::string& name) {
  constexpr std::size_t kLongestName = 16;
  return parameter != nullptr && name.size() > 1 &&
         std::strncmp(reinterpret_cast<const char*>(parameter), name.c_str(), name.size()) == 0 &&
         (name.size() == kLongestName || endsName(parameter[name.size()]));
}

// If the plan has gone, the report says so in place of the SQL error, such as a missing table, that this led to.
bool hasLostPlan(SqlBase& base) {
  try {
    base.planWatch.check(base);
  } catch (const Refusal& refusal) {
    threadsLastCall.cause.assign(refusal.what());
    return true;
  } catch (const Error&) {
    // The first failure is the one to report.
  }
  return false;
}

}  // namespace

LastCall lastCall() {
  const ThreadsLastCall& last = threadsLastCall;
  return {last.procedure,   last.mode,       last.condition,    last.order,
          last.base.text(), last.set.text(), last.cause.text(), last.siteTexts ? *last.siteTexts : usualSiteTexts()};
}

void requireAddress(InParameter parameter, std::string_view name) {
  if (parameter == nullptr)
    throw Refusal(ConditionWord::BadBufferAddress, fmt::format("the {} is a null pointer", name));
}

Call::Call(Procedure procedure, InParameter base, InParameter mode, OutParameter status) noexcept
    : procedure_(procedure), base_(base), modeParameter_(mode), status_(status), order_(likelyOrder(mode)) {
  if (mode != nullptr) mode_ = loadHalfword(mode, order_);
  threadsLastCall.base.assign("");
  threadsLastCall.set.assign("");
  threadsLastCall.cause.assign("");
}

OpenBase& Call::takeOpenAsItIs() {
  open_ = base_ == nullptr ? nullptr : findIdleOpen(baseIdAt(base_));
  if (open_ == nullptr) throw Refusal(ConditionWord::BadBase, "this process has no open base with that id");
  describeOpen(*open_);
  if (modeParameter_ != nullptr) mode_ = loadHalfword(modeParameter_, order_);
  if (procedure_ != Procedure::Get && open_->sql) open_->sql->planWatch.noteCallBegan();
  return *open_;
}

OpenBase& Call::takeOpen() {
  OpenBase& open = takeOpenAsItIs();
  if (open.transaction && open.transaction->failed) throw Refusal(ConditionWord::OnlyUndoAllowed);
  return open;
}

OpenBase& Call::takeCurrentOpen() {
  OpenBase& open = takeOpen();
  if (!open.sql) return open;
  SqlBase& base = *open.sql;
  const bool reads = procedure_ == Procedure::Get || procedure_ == Procedure::Find;
  if (reads || base.locksRows) {
    base.planWatch.requireCurrent(base);
  } else {
    base.planWatch.checkIfDue(base);
  }
  return open;
}

std::vector<OpenBase*> Call::takeOpens(const std::vector<BaseId>& ids) {
  const auto isBusy = [](BaseId id) { return findOpen(id) != nullptr && findOpen(id)->isLocking; };
  while (std::any_of(ids.begin(), ids.end(), isBusy)) sleepWithoutCallLock(std::chrono::milliseconds(1));
  std::vector<OpenBase*> opens;
  for (const BaseId id : ids) opens.push_back(findOpen(id));
  if (opens.empty() || std::find(opens.begin(), opens.end(), nullptr) != opens.end()) return {};
  open_ = opens.front();
  describeOpen(*open_);
  return opens;
}

void Call::closeOpen() { removeOpen(std::exchange(open_, nullptr)->id); }

SetNumber Call::takeSet(InParameter set) {
  std::optional<SetNumber>& last = open_->lastSet;
  if (!last || !spellsName(set, open_->model.set(*last).name)) last = open_->visibleSet(set);
  const SetNumber number = *last;
  const Set& taken = open_->model.set(number);
  threadsLastCall.set.assign(taken.name);
  ignoresChainStatus_ = !taken.isMaster() && open_->settings.ignoresChainStatus[indexOf(number)];
  return number;
}

void Call::noteCause(std::string_view cause) { threadsLastCall.cause.assign(cause); }

void Call::nameBase(std::string_view name) { threadsLastCall.base.assign(name); }

void Call::useTextsOf(const BaseConfig& config) { threadsLastCall.siteTexts = config.siteTexts; }

void Call::describeOpen(const OpenBase& open) {
  useTextsOf(open.config);
  nameBase(open.config.database.text());
  order_ = open.parameterOrder;
  openMode_ = open.mode;
}

void Call::requireMode(std::initializer_list<int> modes) const {
  if (std::find(modes.begin(), modes.end(), mode_) == modes.end()) throw Refusal(ConditionWord::BadMode);
}

ConditionWord Call::conditionOfRefusal(const Refusal& refusal) {
  const ConditionWord condition = refusal.condition();
  const bool lockRefused = condition >= ConditionWord::BaseLocked && condition <= ConditionWord::Deadlock;
  if (lockRefused || condition == ConditionWord::CannotOpen) reportHalfword(2, refusal.second());
  if (condition == ConditionWord::BaseLocked || condition == ConditionWord::CannotOpen ||
      condition == ConditionWord::CriticalItem) {
    reportHalfword(3, refusal.third());
  }
  return condition;
}

// The engine may have abandoned the transaction, so none of it may be committed.
ConditionWord Call::conditionOfStorageFailure() {
  // Only an item that cannot be shown leaves a number there.
  if (procedure_ == Procedure::Get) reportHalfword(2, 0);
  if (open_ == nullptr) return procedure_ == Procedure::Open ? ConditionWord::CannotOpen : ConditionWord::SqlFailure;
  if (open_->inDynamicTransaction()) {
    open_->transaction->failed = true;
    open_->transaction->work.reset();
  }
  if (!open_->sql) return ConditionWord::SqlFailure;
  if (!open_->sql->session->isConnected(*open_->sql->connection)) return ConditionWord::ServerLost;
  return hasLostPlan(*open_->sql) ? ConditionWord::LayoutChanged : ConditionWord::SqlFailure;
}

ConditionWord Call::conditionOfException() noexcept {
  try {
    try {
      throw;
    } catch (const Refusal& refusal) {
      threadsLastCall.cause.assign(refusal.what());
      return conditionOfRefusal(refusal);
    } catch (const Error& error) {
      threadsLastCall.cause.assign(error.what());
      return conditionOfStorageFailure();
    }
  } catch (const std::exception& failure) {
    threadsLastCall.cause.assign(failure.what());
  } catch (...) {
    threadsLastCall.cause.assign("an unknown exception");
  }
  if (open_ != nullptr && open_->inDynamicTransaction()) open_->transaction->failed = true;
  return ConditionWord::InternalFailure;
}

void Call::finish(ConditionWord condition) noexcept {
  reportHalfword(1, raw(condition));
  if (condition != ConditionWord::Success || !reportsEntry_) {
    reportHalfword(5, 0);
    reportHalfword(6, raw(openMode_) << 12 | raw(procedure_));
    storePair(status_ + 6 * kHalfword, static_cast<std::uint32_t>(reinterpret_cast<std::uintptr_t>(base_)), order_);
    reportHalfword(9, mode_);
    reportHalfword(10, 0);
  }
  // DBGET is too quick to read the clock. If it runs a query, that notes the time.
  if (procedure_ != Procedure::Get && open_ != nullptr && open_->sql) open_->sql->planWatch.noteCallEnded();
  ThreadsLastCall& last = threadsLastCall;
  last.procedure = procedure_;
  last.mode = mode_;
  last.condition = condition;
  last.order = order_;
  if (tracedLevels().load(std::memory_order_relaxed) != 0) traceCall(status_);
}

}  // namespace tf
