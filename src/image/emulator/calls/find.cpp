// DBFIND.
#include <fmt/core.h>

#include <algorithm>

#include "image/emulator/calls/calls.h"
#include "image/emulator/calls/search_argument.h"
#include "image/emulator/calls/set_call.h"

namespace tf {
namespace {

constexpr std::uint32_t kUncounted = INT32_MAX;

class Finder : SetCall {
 public:
  Finder(Call& call, InParameter set) : SetCall(call, set) {}

  ConditionWord find(InParameter item, InParameter argument) {
    call_.requireMode({1, 4, 10, 21, 24, 80, 88, 89});
    const FieldNumber field = readableField(item);
    path_ = pathOn(field);
    if (call_.mode() >= 80) {
      requireAddress(argument, "argument");
      if (open_.sql) open_.sql->planWatch.checkIfDue(*open_.sql);
      return findRecords(recordsMeetingCondition(open_, number_, argument));
    }
    requireSearchItem(field);
    requireAddress(argument, "argument");
    const Item& key = open_.model.item(set_, field);
    if (const std::optional<KeyRange> range = rangeAskedFor(key, argument)) return findRange(*range);
    const ByteBuffer value = storedValue(key, argument, open_.dataOrder);
    return path_ ? findChain(*path_, value) : findMaster(value);
  }

 private:
  [[nodiscard]] FieldNumber readableField(InParameter parameter) const {
    const std::optional<ItemNumber> item = itemNamedBy(open_.model, parameter, open_.parameterOrder);
    const std::optional<FieldNumber> field = item ? fieldOf(set_, *item) : std::nullopt;
    if (!field || !state_.list.readable()[indexOf(*field)]) {
      throw Refusal(ConditionWord::BadItem, fmt::format("{} has no such item that this class may read", set_.name));
    }
    return *field;
  }

  [[nodiscard]] std::optional<PathNumber> pathOn(FieldNumber field) const {
    for (std::size_t i = 0; i < set_.paths.size(); ++i) {
      if (set_.paths[i].searchField == field) return numberAt<PathNumber>(i);
    }
    return std::nullopt;
  }

  void requireSearchItem(FieldNumber field) const {
    if (set_.isMaster() ? field == set_.keyField : path_.has_value()) return;
    const bool usesIndex = set_.isMaster() && call_.mode() != 1 && call_.mode() != 10;
    throw Refusal(usesIndex ? ConditionWord::NotMastersKey : ConditionWord::BadItem,
                  fmt::format("{} is no key or search item of {}", open_.model.item(set_, field).name, set_.name));
  }

  // Nothing for a plain search.
  [[nodiscard]] std::optional<KeyRange> rangeAskedFor(const Item& key, InParameter argument) const {
    if (call_.mode() == 4 || call_.mode() == 24) return structuredRange(open_, key, argument);
    if (call_.mode() == 21) {
      if (!isText(key.type)) throw Refusal(ConditionWord::BadIndexMode, "mode 21 needs an X or U item; use mode 24");
      const std::optional<KeyRange> range = wildcardRange(key, argument, open_.settings.wildcard);
      return range ? range : rangeOfOne(storedValue(key, argument, open_.dataOrder));
    }
    if (call_.mode() == 1 && open_.settings.btreeMode1 && isText(key.type)) {
      return wildcardRange(key, argument, open_.settings.wildcard);
    }
    return std::nullopt;
  }

  ConditionWord findChain(PathNumber path, Bytes key) {
    const std::optional<ChainHead> head = call_.ignoresChainStatus() ? open_.reader->chainEnds(number_, path, key)
                                                                     : open_.reader->chain(number_, path, key);
    if (!head) return notFound();
    const ChainStatus chain{head->count, head->last, head->first};
    found(chain, std::nullopt);
    state_.position.chain = chain;
    return ConditionWord::Success;
  }

  ConditionWord findMaster(const ByteBuffer& key) {
    if (!open_.reader->byKey(number_, key)) return notFound();
    return found({1}, Qualified{.keys = {key}});
  }

  ConditionWord findRange(const KeyRange& range) {
    std::vector<ByteBuffer> keys = open_.reader->keysIn(path_ ? set_.paths[indexOf(*path_)].master : number_, range);
    if (keys.empty()) return notFound();
    ChainStatus chain{static_cast<std::uint32_t>(keys.size())};
    if (call_.mode() == 21 || call_.mode() == 24) {
      const RecordNumber end = path_ ? RecordNumber{kUncounted} : RecordNumber::None;
      chain = {kUncounted, end, end};
    } else if (path_ && !call_.ignoresChainStatus()) {
      chain = superChain(*path_, keys);
    }
    return found(chain, Qualified{.keys = std::move(keys)});
  }

  ChainStatus superChain(PathNumber path, const std::vector<ByteBuffer>& keys) {
    ChainStatus whole;
    for (const ByteBuffer& key : keys) {
      const std::optional<ChainHead> head = open_.reader->chain(number_, path, key);
      if (!head || head->count == 0) continue;
      if (whole.count == 0) whole.forward = head->first;
      whole.backward = head->last;
      whole.count += head->count;
    }
    return whole;
  }

  ConditionWord findRecords(std::vector<RecordNumber> records) {
    if (records.empty()) return notFound();
    ChainStatus chain{static_cast<std::uint32_t>(records.size())};
    if (!set_.isMaster()) chain = {chain.count, records.back(), records.front()};
    return found(chain, Qualified{.records = std::move(records)});
  }

  ConditionWord found(const ChainStatus& reported, std::optional<Qualified> qualified) {
    if (path_) state_.path = path_;
    state_.position = {.checksLinks = true};
    state_.qualified = std::move(qualified);
    call_.reportEntry(0, RecordNumber::None);
    call_.reportChain(reported);
    return ConditionWord::Success;
  }

  // A program that reads on regardless meets the end of a chain, rather than the entries of an earlier key.
  ConditionWord notFound() {
    state_.position.chain = {};
    state_.position.knowsChain = true;
    state_.qualified.reset();
    return ConditionWord::NoEntry;
  }

  std::optional<PathNumber> path_;
};

}  // namespace

void dbFind(InParameter base, InParameter set, InParameter mode, OutParameter status, InParameter item,
            InParameter argument) noexcept {
  Call::run(Procedure::Find, base, mode, status, [&](Call& call) { return Finder(call, set).find(item, argument); });
}

}  // namespace tf
