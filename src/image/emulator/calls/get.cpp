// DBGET.
#include "image/emulator/calls/call.h"
#include "image/emulator/calls/calls.h"
#include "image/emulator/calls/search_argument.h"

namespace tf {
namespace {

// Each way of reading returns its condition, so that the end of a chain costs no exception.
class Getter {
 public:
  Getter(Call& call, OpenBase& open, SetNumber set)
      : call_(call),
        open_(open),
        reader_(*open.reader),
        number_(set),
        set_(open.model.set(set)),
        state_(open.sets[indexOf(set)]) {}

  ConditionWord get(InParameter list, OutParameter buffer, InParameter argument) {
    const int mode = call_.mode();
    const bool isForMasters = mode == 7 || mode == 8 || mode == 78;
    if (isForMasters ? !set_.isMaster() : mode < 1 || mode > 6) throw Refusal(ConditionWord::BadMode);
    list_ = &state_.list.use(list);
    buffer_ = buffer;
    if (list_->halfwords() > 0) requireAddress(buffer, "buffer");
    if (isForMasters || mode == 4) requireAddress(argument, "argument");
    switch (mode) {
      case 1: return again();
      case 2: return serial(Direction::Forward, ConditionWord::EndOfFile);
      case 3: return serial(Direction::Backward, ConditionWord::BeginningOfFile);
      case 4: return directed(loadPair(argument, open_.parameterOrder));
      case 5: return chained(Direction::Forward, ConditionWord::EndOfChain);
      case 6: return chained(Direction::Backward, ConditionWord::BeginningOfChain);
      case 78: return firstMeeting(argument);
      default: return calculated(argument);
    }
  }

 private:
  void moveTo(const FoundEntry& entry) {
    state_.position = Position::on(entry);
    state_.lastEntry.clear();
    if (open_.sql) state_.syncsSeen = open_.sql->planWatch.syncsOf(number_);
  }

  // An entry that cannot be shown becomes current all the same, so that the program can read on or mend it.
  ConditionWord deliver(const std::optional<FoundEntry>& entry, ConditionWord otherwise) {
    if (!entry) return otherwise;
    moveTo(*entry);
    for (const UnfitItem& item : entry->unfit) {
      if (!list_->has(item.field)) continue;
      Call::noteCause(item.cause);
      call_.reportEntry(raw(set_.fields[indexOf(item.field)]), entry->record);
      return ConditionWord::SqlFailure;
    }
    if (updates(open_.mode) && entry->unfit.empty()) state_.lastEntry.assign(entry->bytes.begin(), entry->bytes.end());
    list_->copyToCaller(entry->bytes, buffer_);
    call_.reportEntry(list_->halfwords(), entry->record);
    call_.reportChain(state_.position.chain);
    return ConditionWord::Success;
  }

  ConditionWord again() {
    if (state_.position.record == RecordNumber::None) return ConditionWord::NoEntry;
    return deliver(reader_.at(number_, state_.position.record, state_.path), ConditionWord::NoEntry);
  }

  ConditionWord serial(Direction direction, ConditionWord atEnd) {
    const bool skipsChain = state_.path && call_.ignoresChainStatus() && isUnlikelyToDelete();
    const RecordNumber from = state_.position.record;
    const std::optional<FoundEntry> entry = skipsChain ? reader_.serial(number_, from, std::nullopt, direction)
                                                       : reader_.serial(number_, from, state_.path, direction);
    const ConditionWord condition = deliver(entry, atEnd);
    if (entry) state_.position.knowsChain = !skipsChain;
    return condition;
  }

  // An entry's neighbours must be known before it is deleted, and then cost a query of their own.
  bool isUnlikelyToDelete() {
    constexpr std::size_t kLongPass = 64;
    if (!addsAndDeletes(open_.mode)) return true;
    state_.serialReads = state_.position.checksLinks ? state_.serialReads + 1 : 0;
    return state_.serialReads > kLongPass;
  }

  // A table can outgrow the set's capacity.
  ConditionWord directed(std::int32_t wanted) {
    if (wanted < 1) return ConditionWord::DirectedBeginningOfFile;
    const auto record = static_cast<RecordNumber>(wanted);
    const std::optional<FoundEntry> entry = reader_.at(number_, record, state_.path);
    const bool isPastEnd =
        !entry && raw(record) > set_.capacity && !reader_.serial(number_, record, std::nullopt, Direction::Forward);
    return deliver(entry, isPastEnd ? ConditionWord::DirectedEndOfFile : ConditionWord::NoEntry);
  }

  ConditionWord calculated(InParameter argument) {
    const ByteBuffer key = storedValue(open_.model.item(set_, set_.keyField), argument, open_.dataOrder);
    return deliver(reader_.byKey(number_, key), ConditionWord::NoEntry);
  }

  ConditionWord firstMeeting(InParameter condition) {
    if (open_.sql) open_.sql->planWatch.checkIfDue(*open_.sql);
    Qualified& qualified =
        state_.qualified.emplace(Qualified{.records = recordsMeetingCondition(open_, number_, condition)});
    return nextQualified(qualified, Direction::Forward, ConditionWord::NoEntry);
  }

  ConditionWord chained(Direction direction, ConditionWord atEnd) {
    if (!state_.learnChain(reader_, number_)) return ConditionWord::BrokenChain;
    const Position& position = state_.position;
    const RecordNumber next = direction == Direction::Forward ? position.chain.forward : position.chain.backward;
    const bool staysOnChain = state_.path && next != RecordNumber::None;
    if (!state_.qualified || state_.qualified->reached != position.record) {
      return staysOnChain ? follow(*state_.path, next, direction) : atEnd;
    }
    Qualified& qualified = *state_.qualified;
    if (!staysOnChain || !qualified.records.empty()) return nextQualified(qualified, direction, atEnd);
    const ConditionWord condition = follow(*state_.path, next, direction);
    qualified.reached = position.record;
    return condition;
  }

  ConditionWord follow(PathNumber path, RecordNumber next, Direction direction) {
    const std::optional<FoundEntry> entry = reader_.onChain(number_, next, path, direction);
    if (entry && state_.position.checksLinks &&
        (direction == Direction::Forward ? entry->backward : entry->forward) != state_.position.record) {
      moveTo(*entry);
      return ConditionWord::BrokenChain;
    }
    return deliver(entry, ConditionWord::BrokenChain);
  }

  // Steps over empty chains, and entries that have gone since the search. Stepping back from place 0 wraps round to
  // a huge one, which also ends the walk.
  ConditionWord nextQualified(Qualified& qualified, Direction direction, ConditionWord atEnd) {
    const bool forward = direction == Direction::Forward;
    const std::size_t step = forward ? 1 : SIZE_MAX;
    const std::size_t start = qualified.place.value_or(forward ? SIZE_MAX : qualified.size());
    for (std::size_t place = start + step; place < qualified.size(); place += step) {
      if (const std::optional<FoundEntry> entry = qualifiedAt(qualified, place, direction)) {
        qualified.place = place;
        qualified.reached = entry->record;
        return deliver(entry, atEnd);
      }
    }
    return atEnd;
  }

  std::optional<FoundEntry> qualifiedAt(const Qualified& qualified, std::size_t place, Direction direction) {
    if (!qualified.records.empty()) return reader_.at(number_, qualified.records[place], state_.path);
    if (!state_.path) return reader_.byKey(number_, qualified.keys[place]);
    const PathNumber path = *state_.path;
    const std::optional<ChainHead> head = reader_.chainEnds(number_, path, qualified.keys[place]);
    if (!head || head->first == RecordNumber::None) return std::nullopt;
    return reader_.onChain(number_, direction == Direction::Forward ? head->first : head->last, path, direction);
  }

  Call& call_;
  OpenBase& open_;
  EntryReader& reader_;
  SetNumber number_;
  const Set& set_;
  SetState& state_;
  const FieldList* list_ = nullptr;
  OutParameter buffer_ = nullptr;
};

}  // namespace

void dbGet(InParameter base, InParameter set, InParameter mode, OutParameter status, InParameter list,
           OutParameter buffer, InParameter argument) noexcept {
  Call::run(Procedure::Get, base, mode, status, [&](Call& call) {
    OpenBase& open = call.takeCurrentOpen();
    const ConditionWord condition = Getter(call, open, call.takeSet(set)).get(list, buffer, argument);
    if (open.sql) open.sql->planWatch.checkIfOverdue(*open.sql);
    return condition;
  });
}

}  // namespace tf
