// DBCONTROL.
#include <fmt/core.h>

#include "image/emulator/calls/call.h"
#include "image/emulator/calls/calls.h"
#include "image/emulator/config/trace.h"

namespace tf {
namespace {

void deferOutput(OpenBase& open, bool on) {
  if (on && open.inDynamicTransaction()) throw Refusal(ConditionWord::DeferredOutputInTransaction);
  if (raw(open.mode) != 3) throw Refusal(ConditionWord::WrongOpenMode, "deferred output needs open mode 3");
  open.settings.deferredOutput = on;
}

void allowCriticalUpdate(OpenBase& open, bool on) {
  if (on && open.config.criticalUpdate == BaseConfig::CriticalUpdate::Disallowed) {
    throw Refusal(ConditionWord::CriticalUpdateDisallowed);
  }
  open.settings.criticalUpdate = on;
}

void searchByWildcard(OpenBase& open, InParameter qualifier) {
  if (qualifier != nullptr && qualifier[0] != ' ' && qualifier[0] != 0) {
    if (qualifier[0] < '!' || qualifier[0] > '~') throw Refusal(ConditionWord::BadWildcard);
    open.settings.wildcard = qualifier[0];
  }
  open.settings.btreeMode1 = true;
}

void probeStoredBtreeSettings(const OpenBase& open, InParameter qualifier) {
  requireAddress(qualifier, "qualifier");
  if (loadHalfword(qualifier, open.parameterOrder) != 0) {
    throw Refusal(ConditionWord::NotImplemented, "B-tree settings are not stored; use mode 15 or the CONFIG file");
  }
}

void switchTraceLevel(const OpenBase& open, InParameter qualifier) {
  requireAddress(qualifier, "qualifier");
  const std::int16_t level = loadHalfword(qualifier, open.parameterOrder);
  if (level < 0 || level >= static_cast<int>(kTraceLevels)) {
    throw Refusal(ConditionWord::BadMode, fmt::format("there is no trace level {}", level));
  }
  setTracing(static_cast<TraceLevel>(level), loadHalfword(qualifier + kHalfword, open.parameterOrder) != 0);
}

// A trace file that cannot be opened says nothing about the base or its transaction.
void redirectTrace(InParameter qualifier) {
  constexpr std::size_t kLongestPath = 4096;
  requireAddress(qualifier, "qualifier");
  try {
    setTraceOutput(std::string(nameAt(qualifier, kLongestPath)));
  } catch (const Error& error) {
    throw Refusal(ConditionWord::CannotOpen, error.what());
  }
}

void giveHint(const OpenBase& open, InParameter qualifier, std::vector<bool>& bySet, bool on) {
  if (qualifier != nullptr && qualifier[0] == '@' && !setNamedBy(open.model, qualifier, open.parameterOrder)) {
    bySet.assign(bySet.size(), on);
  } else {
    bySet[indexOf(open.visibleSet(qualifier))] = on;
  }
}

void controlOpen(OpenBase& open, int mode, InParameter qualifier) {
  OpenSettings& settings = open.settings;
  std::vector<bool> ordersSerialReads(open.sets.size());
  switch (mode) {
    case 1:
    case 2: return deferOutput(open, mode == 1);
    case 5:
    case 6: return allowCriticalUpdate(open, mode == 5);
    case 7: settings.multipleBaseTransactions = true; return;
    case 9:
    case 10: settings.highWaterMarkPut = mode == 9; return;
    case 13: throw Refusal(ConditionWord::NotImplemented, "every master's key is indexed, and stays so");
    case 14: return probeStoredBtreeSettings(open, qualifier);
    case 15: return searchByWildcard(open, qualifier);
    case 16: settings.btreeMode1 = false; return;
    case 88: return switchTraceLevel(open, qualifier);
    case 89: return redirectTrace(qualifier);
    case 90:
    case 91: return giveHint(open, qualifier, settings.ignoresChainStatus, mode == 90);
    case 92:
    case 93: return giveHint(open, qualifier, settings.readsOneDirection, mode == 92);
    case 95: return open.reader->forget();
    // Serial reads are always in order, so only the qualifier is checked.
    case 96:
    case 97: return giveHint(open, qualifier, ordersSerialReads, true);
    case 101: throw Refusal(ConditionWord::NotImplemented, "the library chooses record numbers itself");
    // These lift limits that do not exist here, or ask for what is always so.
    case 18:
    case 19:
    case 20:
    case 94:
    case 102: return;
    default: throw Refusal(ConditionWord::BadMode);
  }
}

}  // namespace

void dbControl(InParameter base, InParameter qualifier, InParameter mode, OutParameter status) noexcept {
  Call::run(Procedure::Control, base, mode, status, [&](Call& call) {
    OpenBase& open = call.takeOpen();
    controlOpen(open, call.mode(), qualifier);
    return ConditionWord::Success;
  });
}

}  // namespace tf
