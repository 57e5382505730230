// DBOPEN and DBCLOSE.
#include <fmt/core.h>

#include <algorithm>

#include "core/values/charset.h"
#include "image/emulator/calls/call.h"
#include "image/emulator/calls/calls.h"
#include "image/emulator/calls/transactions.h"
#include "image/emulator/store/dual_reader.h"
#include "image/emulator/store/image_reader.h"

namespace tf {
namespace {

// DBCLOSE leaves the id in place, so a program may open again with it.
std::string_view baseNameAt(InParameter base) {
  constexpr std::size_t kBeyondAnyName = 32;
  if (base == nullptr || !((base[0] == ' ' && base[1] == ' ') || isClosedId(baseIdAt(base)))) {
    throw Refusal(ConditionWord::BadBase, "two blanks must come before the name");
  }
  const std::string_view name = nameAt(base + kHalfword, kBeyondAnyName);
  if (name.empty()) throw Refusal(ConditionWord::BadBase, "the name must follow exactly two blanks");
  return name;
}

Secret passwordAt(InParameter password) {
  constexpr std::size_t kLongestPassword = 8;
  if (password == nullptr) throw Refusal(ConditionWord::BadPassword, "the password is a null pointer");
  if (password[0] == ';') return Secret(";");
  const std::string_view text = nameAt(password, kLongestPassword);
  return Secret(Charset::roman8().toUtf8(asBytes(text.substr(0, text.find('/')))));
}

// The catalog is read before the open is admitted, and tisqlchg or otsync may have finished in between.
void requireSameLayout(SqlBase& base) {
  try {
    base.planWatch.check(base);
  } catch (const Refusal&) {
    throw Refusal(ConditionWord::CannotOpen, "its structure was changed during this call; open it again");
  }
}

void connectOpen(OpenBase& open, const Secret& password) {
  if (open.config.backend == Backend::Image) {
    open.image = openImageBase(open.config, password);
    open.model = open.image->model();
    open.user = open.image->user;
    open.reader = makeImageReader(*open.image);
    return;
  }
  open.sql = openSqlBase(open.config, password);
  open.model = open.sql->catalog.model;
  open.user = open.sql->user;
  open.locks = admitOpen(*open.sql, open.config, open.mode);
  requireSameLayout(*open.sql);
  open.reader =
      open.config.backend == Backend::Dual ? makeDualReader(*open.sql, open.config) : makeSqlReader(*open.sql);
  open.writer = makeSqlWriter(*open.sql);
}

bool configuredHint(const std::map<std::string, bool, std::less<>>& hints, const Set& set) {
  auto found = hints.find(set.name);
  if (found == hints.end()) found = hints.find("@");
  return found != hints.end() && found->second;
}

void prepareSets(OpenBase& open) {
  const Rights rights = open.rights();
  if (std::none_of(open.model.sets.begin(), open.model.sets.end(),
                   [&](const Set& set) { return rights.seesSet(set); })) {
    throw Refusal(ConditionWord::BadPassword, fmt::format("class {} may read no set", open.user));
  }
  for (const SetNumber number : open.model.setNumbers()) {
    const Set& set = open.model.set(number);
    std::vector<bool> readable;
    for (const ItemNumber item : set.fields) readable.push_back(rights.readsItem(set, open.model.item(item)));
    CurrentList list(open.model, number, std::move(readable), open.parameterOrder, open.dataOrder);
    open.sets.push_back({std::move(list), set.primaryPath});
    open.settings.ignoresChainStatus.push_back(configuredHint(open.config.ignoresChainStatus, set));
    open.settings.readsOneDirection.push_back(configuredHint(open.config.readsChainsOneWay, set));
  }
}

ConditionWord closeWholeBase(Call& call, OpenBase& open) {
  const bool abortsTransaction = open.inDynamicTransaction();
  if (open.transaction) endTransaction(open, Ending::Undo);
  call.closeOpen();
  return abortsTransaction ? ConditionWord::TransactionAbortedByClose : ConditionWord::Success;
}

}  // namespace

void dbOpen(OutParameter base, InParameter password, InParameter mode, OutParameter status) noexcept {
  Call::run(Procedure::Open, base, mode, status, [&](Call& call) {
    const std::string_view name = baseNameAt(base);
    Call::nameBase(name);
    call.requireMode({1, 2, 3, 4, 5, 6, 7, 8});
    auto open = std::make_unique<OpenBase>();
    open->config = configFor(name);
    Call::useTextsOf(open->config);
    open->mode = static_cast<OpenMode>(call.mode());
    open->parameterOrder = open->config.parameterOrder.value_or(call.order());
    open->dataOrder = open->config.dataOrder.value_or(open->parameterOrder);
    open->settings.criticalUpdate = open->config.criticalUpdate == BaseConfig::CriticalUpdate::On;
    open->settings.btreeMode1 = open->config.btreeMode1;
    call.useOrder(open->parameterOrder);
    requireRoomFor(open->config.database);
    connectOpen(*open, passwordAt(password));
    prepareSets(*open);
    const OpenBase& added = addOpen(std::move(open));
    call.describeOpen(added);
    storeHalfword(base, raw(added.id), added.parameterOrder);
    call.reportHalfword(2, raw(added.user));
    call.reportHalfword(3, 0);
    call.reportHalfword(4, 0);
    return ConditionWord::Success;
  });
}

void dbClose(InParameter base, InParameter set, InParameter mode, OutParameter status) noexcept {
  Call::run(Procedure::Close, base, mode, status, [&](Call& call) {
    OpenBase& open = call.takeOpenAsItIs();
    call.requireMode({1, 2, 3});
    if (call.mode() == 1) return closeWholeBase(call, open);
    if (open.transaction && open.transaction->failed) return ConditionWord::OnlyUndoAllowed;
    const SetNumber number = call.takeSet(set);
    if (call.mode() == 2 && open.inDynamicTransaction()) return ConditionWord::CloseSetInTransaction;
    open.sets[indexOf(number)].rewind();
    return ConditionWord::Success;
  });
}

}  // namespace tf
