#include "image/emulator/calls/transactions.h"

#include <fmt/core.h>

#include <algorithm>

#include "image/emulator/calls/call.h"
#include "image/emulator/calls/calls.h"

namespace tf {
namespace {

constexpr int kMaxListedBases = 15;
constexpr int kMaxTextBytes = 512;

std::int32_t lastTransactionId = 0;

std::vector<BaseId> basesInTransaction(std::int32_t id) {
  for (const OpenBase* open : allOpens()) {
    if (open->transaction && open->transaction->id == id) return open->transaction->bases;
  }
  return {};
}

void checkTextLength(const Call& call, InParameter textLength) {
  const int length = textLength == nullptr ? 0 : loadHalfword(textLength, call.order());
  if ((length < 0 ? -length : length * 2) > kMaxTextBytes) throw Refusal(ConditionWord::TextTooLong);
}

bool takesBaseList(const Call& call) { return call.mode() == 3 || call.mode() == 4; }

// The list is a 32-bit id, a count, and that many base ids.
std::vector<OpenBase*> takeListedOpens(Call& call) {
  if (call.base() == nullptr) throw Refusal(ConditionWord::BadBaseList, "the list is a null pointer");
  const int count = loadHalfword(call.base() + 2 * kHalfword, call.order());
  if (count < 1 || count > kMaxListedBases) {
    throw Refusal(ConditionWord::BadBaseCount, fmt::format("the count is {}, not 1 to {}", count, kMaxListedBases));
  }
  std::vector<BaseId> ids;
  for (int i = 0; i < count; ++i) {
    const BaseId id = baseIdAt(call.base() + (3 + i) * kHalfword);
    if (std::find(ids.begin(), ids.end(), id) != ids.end())
      throw Refusal(ConditionWord::BadBaseList, "an id is repeated");
    ids.push_back(id);
  }
  std::vector<OpenBase*> opens = call.takeOpens(ids);
  if (opens.empty()) throw Refusal(ConditionWord::BadBaseList, "one of the bases is not open");
  return opens;
}

// The open whose transaction is to end. Null for an id that names none.
OpenBase* takeOpenToEnd(Call& call) {
  if (!takesBaseList(call)) return &call.takeOpenAsItIs();
  const std::int32_t id = call.base() == nullptr ? 0 : loadPair(call.base(), call.order());
  if (id != 0) {
    const std::vector<OpenBase*> opens = call.takeOpens(basesInTransaction(id));
    return opens.empty() ? nullptr : opens.front();
  }
  const std::vector<OpenBase*> opens = takeListedOpens(call);
  for (const OpenBase* open : opens) {
    if (open->transaction != opens.front()->transaction) {
      throw Refusal(ConditionWord::BadBaseList, "the bases are not in one transaction");
    }
  }
  return opens.front();
}

void requireReadyToBegin(const OpenBase& open, const CallerTransaction& wanted) {
  if (open.transaction && open.transaction->failed) throw Refusal(ConditionWord::OnlyUndoAllowed);
  if (open.inDynamicTransaction()) throw Refusal(ConditionWord::DynamicTransactionActive);
  if (open.transaction) throw Refusal(ConditionWord::TransactionInProgress);
  if (!wanted.dynamic) return;
  if (raw(open.mode) == 2) throw Refusal(ConditionWord::OpenModeForbidsRollback);
  if (open.settings.deferredOutput) throw Refusal(ConditionWord::OpenModeForbidsRollback, "output is deferred");
  if (wanted.multipleBase && !open.settings.multipleBaseTransactions) {
    throw Refusal(ConditionWord::BadBaseList, fmt::format("{} needs DBCONTROL mode 7 first", open.model.name));
  }
}

ConditionWord beginCallersTransaction(Call& call, OutParameter bases, InParameter textLength, bool dynamic) {
  if (dynamic && call.mode() == 4) throw Refusal(ConditionWord::BadMode);
  const std::vector<OpenBase*> opens = takesBaseList(call) ? takeListedOpens(call) : std::vector{&call.takeOpen()};
  call.requireMode({1, 3, 4});
  checkTextLength(call, textLength);
  auto transaction = std::make_shared<CallerTransaction>();
  transaction->multipleBase = takesBaseList(call);
  transaction->dynamic = dynamic;
  std::vector<SqlBase*> writable;
  for (OpenBase* open : opens) {
    requireReadyToBegin(*open, *transaction);
    transaction->bases.push_back(open->id);
    if (dynamic && open->sql && updates(open->mode)) writable.push_back(open->sql.get());
  }
  if (!writable.empty()) transaction->work = beginTransaction(writable);
  lastTransactionId = lastTransactionId % INT32_MAX + 1;
  transaction->id = lastTransactionId;
  for (OpenBase* open : opens) open->transaction = transaction;
  if (transaction->multipleBase) storePair(bases, transaction->id, call.order());
  return ConditionWord::Success;
}

ConditionWord endDynamicTransaction(Call& call, InParameter textLength, Ending ending) {
  const bool commits = ending == Ending::Commit;
  if (call.mode() == 4) return ConditionWord::BadMode;
  OpenBase* open = takeOpenToEnd(call);
  call.requireMode({1, commits ? 2 : 1, 3});
  checkTextLength(call, textLength);
  if (open == nullptr || !open->inDynamicTransaction()) return ConditionWord::NoDynamicTransaction;
  if (open->transaction->multipleBase != takesBaseList(call)) {
    return commits || takesBaseList(call) ? ConditionWord::TransactionModeMismatch : ConditionWord::UndoModeMismatch;
  }
  if (commits && open->transaction->failed) return ConditionWord::OnlyUndoAllowed;
  endTransaction(*open, ending);
  return ConditionWord::Success;
}

}  // namespace

OpensInUse::OpensInUse(const OpenBase& changed) {
  for (const BaseId id : changed.transaction ? changed.transaction->bases : std::vector{changed.id}) {
    if (OpenBase* open = findOpen(id); open != nullptr && !open->isLocking) opens_.push_back(open);
  }
  for (OpenBase* open : opens_) open->isLocking = true;
}

OpensInUse::~OpensInUse() {
  for (OpenBase* open : opens_) open->isLocking = false;
}

void endTransaction(OpenBase& open, Ending ending) {
  const std::shared_ptr<CallerTransaction> transaction = open.transaction;
  const auto leave = [&] {
    transaction->work.reset();
    for (OpenBase* each : allOpens()) {
      if (each->transaction == transaction) each->transaction.reset();
      if (transaction->dynamic && transaction->hasChanges) each->reader->forget();
    }
  };
  try {
    if (ending == Ending::Commit && transaction->work) {
      const OpensInUse inUse(open);
      transaction->work->commit();
    }
  } catch (...) {
    leave();
    throw;
  }
  leave();
}

void dbBegin(OutParameter bases, InParameter mode, OutParameter status, InParameter textLength) noexcept {
  Call::run(Procedure::Begin, bases, mode, status,
            [&](Call& call) { return beginCallersTransaction(call, bases, textLength, false); });
}

void dbEnd(InParameter bases, InParameter mode, OutParameter status, InParameter textLength) noexcept {
  Call::run(Procedure::End, bases, mode, status, [&](Call& call) {
    OpenBase* open = takeOpenToEnd(call);
    call.requireMode({1, 2, 3, 4});
    checkTextLength(call, textLength);
    if (open == nullptr || !open->transaction) return ConditionWord::NoTransaction;
    if (open->transaction->dynamic) return ConditionWord::EndInDynamicTransaction;
    if (open->transaction->multipleBase != takesBaseList(call)) return ConditionWord::TransactionModeMismatch;
    endTransaction(*open, Ending::Commit);
    return ConditionWord::Success;
  });
}

void dbMemo(InParameter base, InParameter mode, OutParameter status, InParameter textLength) noexcept {
  Call::run(Procedure::Memo, base, mode, status, [&](Call& call) {
    call.takeOpen();
    call.requireMode({1});
    checkTextLength(call, textLength);
    return ConditionWord::Success;
  });
}

void dbXBegin(OutParameter bases, InParameter mode, OutParameter status, InParameter textLength) noexcept {
  Call::run(Procedure::XBegin, bases, mode, status,
            [&](Call& call) { return beginCallersTransaction(call, bases, textLength, true); });
}

void dbXEnd(InParameter bases, InParameter mode, OutParameter status, InParameter textLength) noexcept {
  Call::run(Procedure::XEnd, bases, mode, status,
            [&](Call& call) { return endDynamicTransaction(call, textLength, Ending::Commit); });
}

void dbXUndo(InParameter bases, InParameter mode, OutParameter status, InParameter textLength) noexcept {
  Call::run(Procedure::XUndo, bases, mode, status,
            [&](Call& call) { return endDynamicTransaction(call, textLength, Ending::Undo); });
}

}  // namespace tf
