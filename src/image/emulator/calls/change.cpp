// DBPUT, DBUPDATE and DBDELETE. Nothing that can fail comes after the commit.
#include <fmt/core.h>

#include <algorithm>

#include "image/emulator/calls/calls.h"
#include "image/emulator/calls/set_call.h"
#include "image/emulator/calls/transactions.h"

namespace tf {
namespace {

class Changer : SetCall {
 public:
  Changer(Call& call, InParameter set) : SetCall(call, set), inUse_(open_) {
    call.requireMode({1});
    if (!open_.writer) throw Refusal(ConditionWord::WrongOpenMode, "the source files are never changed");
  }

  ConditionWord put(InParameter listParameter, InParameter buffer) {
    requireAddAndDelete();
    const FieldList& list = state_.list.use(listParameter);
    requireCriticalItems(list);
    if (list.halfwords() > 0) requireAddress(buffer, "buffer");
    ByteBuffer entry(open_.model.entryBytes(set_));
    list.copyFromCaller(buffer, entry);
    requireLockToAddOrDelete(entry);
    const RecordChoice choice =
        open_.settings.highWaterMarkPut ? RecordChoice::HighWaterMark : RecordChoice::LastDeleted;
    const std::optional<PathNumber> path = call_.ignoresChainStatus() ? std::nullopt : state_.path;
    Position position{.chain = {set_.isMaster() ? 1U : 0U}, .knowsChain = path == state_.path};
    if (const std::optional<AddedEntry> added = open_.writer->putAtOnce(number_, entry, choice, path)) {
      noteChange();
      position.record = added->record;
      if (path) position.chain = {added->count, added->backward, added->forward};
    } else {
      catchUp();
      position.record = open_.writer->put(number_, entry, choice, [&](RecordNumber record) {
        noteChange();
        if (path) position.chain = chainOf(record, *path, entry);
      });
    }
    state_.position = position;
    state_.lastEntry = std::move(entry);
    return report(list);
  }

  ConditionWord update(InParameter listParameter, InParameter buffer) {
    if (!updates(open_.mode)) throw Refusal(ConditionWord::WrongOpenMode);
    const FieldList& list = state_.list.use(listParameter);
    if (list.halfwords() > 0) requireAddress(buffer, "buffer");
    if (!updateAtOnce(list, buffer)) {
      const CurrentEntry before = currentEntry();
      Revision revision = revise(before.bytes, before.unfit, list, buffer);
      if (!revision.fields.empty()) write(revision.entry, revision.fields);
      state_.lastEntry = before.unfit.empty() ? std::move(revision.entry) : ByteBuffer();
    }
    state_.position.checksLinks = false;
    return report(list);
  }

  ConditionWord erase() {
    requireAddAndDelete();
    // A chained read may follow, and the entry will no longer be there to tell its neighbours.
    state_.learnChain(*open_.reader, number_);
    if (!eraseAtOnce()) {
      requireLockToAddOrDelete(currentEntry().bytes);
      open_.writer->erase(number_, state_.position.record, [&](RecordNumber /*deleted*/) { noteChange(); });
    }
    state_.lastEntry.clear();
    state_.position.checksLinks = false;
    call_.reportEntry(0, state_.position.record);
    if (set_.isMaster()) call_.reportChain({});
    return ConditionWord::Success;
  }

 private:
  struct CurrentEntry {
    ByteBuffer bytes;
    // The items that cannot show what plain SQL has stored.
    std::vector<FieldNumber> unfit;
  };
  struct Revision {
    ByteBuffer entry;
    std::vector<FieldNumber> fields;
  };

  [[nodiscard]] Revision revise(Bytes before, const std::vector<FieldNumber>& unfit, const FieldList& list,
                                InParameter buffer) const {
    Revision revision{copyOf(before)};
    list.copyFromCaller(buffer, revision.entry);
    requireLockOn(before);
    for (const FieldNumber field : list.fields()) {
      const FieldExtent extent = open_.model.extent(set_, field);
      if (sameBytes(extent.in(before), extent.in(revision.entry)) && std::ranges::count(unfit, field) == 0) continue;
      requireUpdatable(field);
      revision.fields.push_back(field);
    }
    requireLockOn(revision.entry);
    return revision;
  }

  // The next two go by the entry as it was last seen. Whatever that would refuse is judged again on the stored entry.
  [[nodiscard]] bool knowsCurrentEntry() const {
    return open_.sql->locksRows && state_.position.record != RecordNumber::None && !state_.lastEntry.empty() &&
           !state_.position.precedesSync;
  }

  bool updateAtOnce(const FieldList& list, InParameter buffer) {
    if (!knowsCurrentEntry()) return false;
    Revision revision;
    try {
      revision = revise(state_.lastEntry, {}, list, buffer);
    } catch (const Refusal&) {
      return false;
    }
    const bool relinks = changesChains(revision.fields);
    if (relinks) state_.learnChain(*open_.reader, number_);
    if (revision.fields.empty() ||
        !open_.writer->updateAtOnce(number_, state_.position.record, state_.lastEntry, revision.entry, revision.fields))
      return false;
    noteChange(relinks);
    state_.lastEntry = std::move(revision.entry);
    return true;
  }

  bool eraseAtOnce() {
    if (!knowsCurrentEntry()) return false;
    try {
      requireLockToAddOrDelete(state_.lastEntry);
    } catch (const Refusal&) {
      return false;
    }
    if (!open_.writer->eraseAtOnce(number_, state_.position.record, state_.lastEntry)) return false;
    noteChange();
    return true;
  }

  // A change in one round trip tests the plan itself, so none was checked when the call began.
  void catchUp() {
    if (!open_.sql->locksRows) return;
    open_.sql->planWatch.check(*open_.sql);
    noteSyncs();
  }

  [[nodiscard]] bool changesChains(const std::vector<FieldNumber>& fields) const {
    return std::ranges::any_of(fields, [&](FieldNumber field) { return isCritical(field); });
  }

  [[nodiscard]] const std::string& nameOf(FieldNumber field) const { return open_.model.item(set_, field).name; }

  [[nodiscard]] bool isCritical(FieldNumber field) const {
    if (set_.isMaster()) return field == set_.keyField;
    return std::any_of(set_.paths.begin(), set_.paths.end(),
                       [&](const Path& path) { return path.searchField == field || path.sortField == field; });
  }

  void requireAddAndDelete() const {
    if (!addsAndDeletes(open_.mode)) throw Refusal(ConditionWord::WrongOpenMode);
    if (set_.kind == SetKind::Automatic) throw Refusal(ConditionWord::AutomaticMaster);
    if (!open_.rights().addsAndDeletesIn(set_)) throw Refusal(ConditionWord::SetNotWritable);
  }

  void requireCriticalItems(const FieldList& list) const {
    for (std::size_t i = 0; i < set_.fields.size(); ++i) {
      const auto field = numberAt<FieldNumber>(i);
      if (isCritical(field) && !list.has(field)) {
        throw Refusal(ConditionWord::MissingCriticalItem, fmt::format("the list lacks {}", nameOf(field)));
      }
    }
  }

  void requireUpdatable(FieldNumber field) const {
    const bool mayRelink = !set_.isMaster() && open_.settings.criticalUpdate && addsAndDeletes(open_.mode);
    if (isCritical(field) && !mayRelink) {
      throw Refusal(ConditionWord::CriticalItem, fmt::format("{} would change", nameOf(field)));
    }
    if (!open_.rights().updatesItem(set_, open_.model.item(set_, field))) {
      throw Refusal(ConditionWord::ReadOnlyItem, fmt::format("{} would change", nameOf(field)));
    }
  }

  void requireLockOn(Bytes entry) const {
    if (!enforcesLocks(open_.mode) || open_.locks->coversSet(number_)) return;
    if (!open_.locks->coversEntry(number_, entry)) throw Refusal(ConditionWord::NoCoveringLock);
  }

  void requireLockToAddOrDelete(Bytes entry) const {
    if (set_.isMaster() && enforcesLocks(open_.mode) && !open_.locks->coversSet(number_)) {
      throw Refusal(ConditionWord::NoCoveringLock, "adding or deleting a master entry needs a set or base lock");
    }
    requireLockOn(entry);
  }

  CurrentEntry currentEntry() {
    catchUp();
    if (state_.position.precedesSync && !set_.isMaster())
      throw Refusal(ConditionWord::NoEntry, "a sync has changed the set since the entry was read; read it again");
    const RecordNumber record = state_.position.record;
    const std::optional<FoundEntry> entry =
        record == RecordNumber::None ? std::nullopt : open_.reader->at(number_, record, std::nullopt);
    if (!entry) throw Refusal(ConditionWord::NoEntry);
    CurrentEntry current{copyOf(entry->bytes)};
    for (const UnfitItem& item : entry->unfit) current.unfit.push_back(item.field);
    // UNFIT
    return current;
  }

  // A path's failure is 41 here, with the condition that DBPUT would give in the third halfword.
  void write(Bytes entry, const std::vector<FieldNumber>& fields) {
    if (changesChains(fields)) state_.learnChain(*open_.reader, number_);
    try {
      open_.writer->update(number_, state_.position.record, entry, fields,
                           [&](RecordNumber /*updated*/) { noteChange(changesChains(fields)); });
    } catch (const Refusal& refusal) {
      if (refusal.condition() <= ConditionWord::NoMasterEntry) throw;
      throw Refusal(ConditionWord::CriticalItem, refusal.what(), 0, raw(refusal.condition()));
    }
  }

  void noteChange(bool relinks = true) {
    if (open_.transaction) open_.transaction->hasChanges = true;
    // The process's other opens must drop what they have read ahead too, or they would miss the change.
    for (OpenBase* open : allOpens()) {
      if (!open->sharesDataWith(open_)) continue;
      open->reader->forget(number_);
      for (const Path& path : set_.paths) {
        if (relinks && open_.model.set(path.master).kind == SetKind::Automatic) open->reader->forget(path.master);
      }
    }
  }

  ChainStatus chainOf(RecordNumber record, PathNumber path, Bytes entry) {
    const Bytes key = open_.model.extent(set_, set_.paths[indexOf(path)].searchField).in(entry);
    const ChainHead head = open_.reader->chain(number_, path, key).value_or(ChainHead{});
    const FoundEntry added = open_.reader->at(number_, record, path).value_or(FoundEntry{});
    return {head.count, added.backward, added.forward};
  }

  ConditionWord report(const FieldList& list) {
    call_.reportEntry(list.halfwords(), state_.position.record);
    call_.reportChain(state_.position.chain);
    return ConditionWord::Success;
  }

  OpensInUse inUse_;
};

}  // namespace

void dbPut(InParameter base, InParameter set, InParameter mode, OutParameter status, InParameter list,
           InParameter buffer) noexcept {
  Call::run(Procedure::Put, base, mode, status, [&](Call& call) { return Changer(call, set).put(list, buffer); });
}

void dbUpdate(InParameter base, InParameter set, InParameter mode, OutParameter status, InParameter list,
              InParameter buffer) noexcept {
  Call::run(Procedure::Update, base, mode, status, [&](Call& call) { return Changer(call, set).update(list, buffer); });
}

void dbDelete(InParameter base, InParameter set, InParameter mode, OutParameter status) noexcept {
  Call::run(Procedure::Delete, base, mode, status, [&](Call& call) { return Changer(call, set).erase(); });
}

}  // namespace tf
