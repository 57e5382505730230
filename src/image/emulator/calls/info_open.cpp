#include <fmt/core.h>

#include <algorithm>

#include "image/emulator/calls/info_answer.h"

namespace tf {
namespace {

constexpr int kSubsystemsReadAndWrite = 3;

// 0 for none, 1 for one base's and 2 for several bases'. Dynamic transactions are reported apart.
int staticTransactionKind(const OpenBase& base) {
  if (!base.transaction || base.transaction->dynamic) return 0;
  return base.transaction->multipleBase ? 2 : 1;
}

std::int32_t transactionIdOf(const OpenBase& base) { return base.transaction ? base.transaction->id : 0; }

// Nothing is logged here: the engine keeps its own log.
InfoAnswer& addNoLogging(InfoAnswer& answer) { return answer.text("", 4).flag(false).flag(false); }

void addTransactionBases(const OpenBase& base, InfoAnswer& answer) {
  answer.zerosUpTo(6).halfword(staticTransactionKind(base)).text("", 4).pair(0).pair(transactionIdOf(base));
  std::vector<int> ids;
  if (base.transaction && base.transaction->multipleBase) {
    for (const BaseId id : base.transaction->bases) ids.push_back(raw(id));
  }
  answer.list(ids).zerosUpTo(31);
}

// An open of the source files shares nothing, so it knows of no other.
std::int64_t opensEverywhere(const OpenBase& base) { return base.sql ? countOpens(*base.sql) : 1; }

// They agree with the other modes: every master has a B-tree, and no set is expandable or has chunks.
int featureBitsOf(const Model& model) {
  // HP counts bits from the highest, as bit 0.
  constexpr int kHasBtree = 0x8000 >> 13;
  constexpr int kEntryNumberFormat = 0x8000 >> 10;
  constexpr int kFirstRootWithEntryNumbers = 6;
  return (std::ranges::any_of(model.sets, &Set::isMaster) ? kHasBtree : 0) |
         (model.rootVersion >= kFirstRootWithEntryNumbers ? kEntryNumberFormat : 0);
}

// OpenTURBO puts its version where HP has the root's and the feature bits. Programs test those, so HP's layout holds.
void addIdentity(const OpenBase& base, InfoAnswer& answer) {
  answer.text(base.sql ? base.sql->catalog.plan.database : base.config.database.text(), 14).halfword(raw(base.mode));
  answer.text(fmt::format("C{}", base.model.rootVersion), 1).halfword(featureBitsOf(base.model)).zerosUpTo(24);
  answer.pair(opensEverywhere(base)).zerosUpTo(32);
}

}  // namespace

void describeOpen(const InfoQuestion& question, InfoAnswer& answer) {
  const OpenBase& base = question.base;
  switch (question.mode) {
    case 401: addNoLogging(answer).flag(staticTransactionKind(base) != 0).pair(transactionIdOf(base)); break;
    case 402: answer.zerosUpTo(5).text("", 9).zerosUpTo(16); break;
    case 403:
      addNoLogging(answer).halfword(staticTransactionKind(base)).pair(transactionIdOf(base)).pair(0).text("", 1);
      answer.flag(false).flag(base.inDynamicTransaction()).text("", 12);
      break;
    case 404: addTransactionBases(base, answer); break;
    case 406: addIdentity(base, answer); break;
    case 501: answer.halfword(kSubsystemsReadAndWrite); break;
    case 502: answer.halfword(raw(base.config.criticalUpdate)).flag(base.settings.criticalUpdate); break;
    case 901: answer.halfword(base.model.languageId); break;
    default: break;
  }
}

}  // namespace tf
