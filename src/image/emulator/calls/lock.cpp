// DBLOCK and DBUNLOCK.
#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "image/emulator/calls/call.h"
#include "image/emulator/calls/calls.h"

namespace tf {
namespace {

// What DBLOCK's qualifier asks for.
struct LockOrder {
  std::vector<LockRequest> requests;
  // Descriptors that ask for nothing still count in the status.
  std::size_t skipped = 0;
};

// Where a descriptor's parts begin, in bytes.
constexpr std::size_t kDescribedSet = 2;
constexpr std::size_t kDescribedItem = 18;
constexpr std::size_t kDescribedRelation = 34;
constexpr std::size_t kDescribedValue = 36;
constexpr std::size_t kMaxDescriptorListBytes = 4094;
constexpr std::size_t kMaxLockedPackedNibbles = 28;

LockRequest::Relation describedRelation(Bytes descriptor) {
  const std::string_view text =
      descriptor.size() < kDescribedValue ? "" : asText(descriptor.subspan(kDescribedRelation, 2));
  if (text == "<=") return LockRequest::Relation::AtMost;
  if (text == ">=") return LockRequest::Relation::AtLeast;
  if (text == "= " || text == " =" || text == std::string_view("=\0", 2)) return LockRequest::Relation::Equal;
  throw Refusal(ConditionWord::BadRelation);
}

void checkLockValue(const Item& item, Bytes value) {
  const std::string_view text = asText(value);
  if (item.type == ItemType::P) {
    if (item.subItemNibbles() > kMaxLockedPackedNibbles) throw Refusal(ConditionWord::PackedLockTooLong);
    const std::string nibbles = toHex(value);
    if (!std::all_of(nibbles.begin(), nibbles.end() - 1, isDigit)) throw Refusal(ConditionWord::BadPackedDigit);
  } else if (item.type == ItemType::U) {
    if (upperCase(text) != text) throw Refusal(ConditionWord::LowerCaseLockValue);
  } else if (item.type == ItemType::Z) {
    if (!std::all_of(text.begin(), text.end() - 1, isDigit)) throw Refusal(ConditionWord::BadZonedDigit);
    const char last = text.back();
    if (!isDigit(last) && last != '{' && last != '}' && (last < 'A' || last > 'R')) {
      throw Refusal(ConditionWord::BadZonedSign);
    }
  }
}

LockRequest requestInSet(const OpenBase& open, SetNumber number, Bytes descriptor) {
  if (descriptor.size() <= kDescribedItem) throw Refusal(ConditionWord::BadDescriptorItem);
  const Set& set = open.model.set(number);
  const InParameter name = &descriptor[kDescribedItem];
  const bool hasWholeName = descriptor.size() >= kDescribedRelation;
  const std::optional<ItemNumber> named =
      hasWholeName ? itemNamedBy(open.model, name, open.parameterOrder) : std::nullopt;
  const std::optional<FieldNumber> field = named ? fieldOf(set, *named) : std::nullopt;
  if (!field && name[0] == '@') return {number};
  if (!field) throw Refusal(ConditionWord::BadDescriptorItem);
  const Item& item = open.model.item(set, *field);
  if (item.count > 1) throw Refusal(ConditionWord::CompoundLockItem);
  const LockRequest::Relation relation = describedRelation(descriptor);
  if (descriptor.size() < kDescribedValue + item.bytes()) throw Refusal(ConditionWord::LockValueTooShort);
  ByteBuffer value = storedValue(item, &descriptor[kDescribedValue], open.dataOrder);
  checkLockValue(item, value);
  return {number, field, relation, std::move(value)};
}

// Nothing for one that is to be skipped.
std::optional<LockRequest> describedRequest(const OpenBase& open, Bytes descriptor) {
  if (descriptor.size() < kDescribedItem) {
    if (descriptor.size() > kDescribedSet && descriptor[kDescribedSet] == '@') return LockRequest{};
    throw Refusal(ConditionWord::DescriptorTooShort);
  }
  const InParameter name = &descriptor[kDescribedSet];
  if (const auto set = setNamedBy(open.model, name, open.parameterOrder)) return requestInSet(open, *set, descriptor);
  if (name[0] == '@') return LockRequest{};
  if (name[0] == ' ' || name[0] == ';' || (name[0] == 0 && name[1] == 0)) return std::nullopt;
  throw Refusal(ConditionWord::BadDescriptorSet);
}

void addToOrder(LockOrder& order, std::optional<LockRequest> request) {
  if (!request) {
    ++order.skipped;
    return;
  }
  for (const LockRequest& earlier : order.requests) {
    if (earlier.set == request->set && earlier.field && request->field && earlier.field != request->field) {
      throw Refusal(ConditionWord::DescriptorsConflict);
    }
  }
  order.requests.push_back(std::move(*request));
}

// Modes 3 and 4: a set, or "@" for the base.
LockOrder setLockOrder(const OpenBase& open, InParameter qualifier) {
  const std::optional<SetNumber> set = setNamedBy(open.model, qualifier, open.parameterOrder);
  if (!set && (qualifier == nullptr || qualifier[0] != '@')) throw Refusal(ConditionWord::BadDescriptorSet);
  return {{LockRequest{set}}};
}

// Modes 5 and 6: a list of descriptors.
LockOrder describedLockOrder(const OpenBase& open, InParameter qualifier) {
  const int count = qualifier == nullptr ? -1 : loadHalfword(qualifier, open.parameterOrder);
  if (count < 0) throw Refusal(ConditionWord::BadDescriptorCount);
  LockOrder order;
  std::size_t at = kHalfword;
  for (int number = 1; number <= count; ++number) {
    try {
      if (at >= kMaxDescriptorListBytes) throw Refusal(ConditionWord::DescriptorsTooLong);
      const std::size_t size = std::max<int>(loadHalfword(qualifier + at, open.parameterOrder), 0) * kHalfword;
      if (at + size > kMaxDescriptorListBytes) throw Refusal(ConditionWord::DescriptorsTooLong);
      addToOrder(order, describedRequest(open, {qualifier + at, size}));
      at += size;
    } catch (const Refusal& refusal) {
      throw Refusal(refusal.condition(), fmt::format("in descriptor {} of {}", number, count));
    }
  }
  return order;
}

LockOrder lockOrderOf(const OpenBase& open, int mode, InParameter qualifier) {
  if (mode <= 2) return {{LockRequest{}}};
  return mode <= 4 ? setLockOrder(open, qualifier) : describedLockOrder(open, qualifier);
}

// The rule that a caller unlocks before it locks again spans the bases of one thread.
bool mustUnlockFirst(const OpenBase& wanting) {
  const std::vector<OpenBase*> opens = allOpens();
  return !wanting.config.multipleLocks && std::any_of(opens.begin(), opens.end(), [&](const OpenBase* open) {
    return (open == &wanting || open->lockedBy == std::this_thread::get_id()) && open->locks && open->locks->holdsAny();
  });
}

void takeLocks(Call& call, OpenBase& open, std::vector<LockRequest> requests) {
  if (mustUnlockFirst(open)) throw Refusal(ConditionWord::LocksAlreadyHeld);
  open.lockedBy = std::this_thread::get_id();
  open.isLocking = true;
  // What was read ahead may have changed before the lock was granted. A refusal, too, can leave some granted.
  const auto settle = [&] {
    open.isLocking = false;
    open.reader->forget();
  };
  try {
    open.locks->lock(std::move(requests), call.mode() % 2 == 1 ? Waiting::Wait : Waiting::ReturnAtOnce);
  } catch (const Refusal& refusal) {
    call.reportHalfword(2, refusal.second());
    settle();
    throw;
  } catch (...) {
    settle();
    throw;
  }
  settle();
}

}  // namespace

void dbLock(InParameter base, InParameter qualifier, InParameter mode, OutParameter status) noexcept {
  Call::run(Procedure::Lock, base, mode, status, [&](Call& call) {
    OpenBase& open = call.takeOpen();
    call.requireMode({1, 2, 3, 4, 5, 6});
    LockOrder order = lockOrderOf(open, call.mode(), qualifier);
    const std::size_t count = order.requests.size() + order.skipped;
    if (open.locks && !order.requests.empty()) {
      takeLocks(call, open, std::move(order.requests));
    }
    call.reportHalfword(2, static_cast<std::int64_t>(count));
    return ConditionWord::Success;
  });
}

void dbUnlock(InParameter base, InParameter mode, OutParameter status) noexcept {
  Call::run(Procedure::Unlock, base, mode, status, [&](Call& call) {
    OpenBase& open = call.takeOpen();
    call.requireMode({1});
    if (open.inDynamicTransaction() && open.transaction->hasChanges) return ConditionWord::UnlockInTransaction;
    call.reportHalfword(2, open.locks ? static_cast<std::int64_t>(open.locks->unlock()) : 0);
    return ConditionWord::Success;
  });
}

}  // namespace tf
