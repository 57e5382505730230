#include "image/emulator/calls/lock_descriptors.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"

namespace tf {
namespace {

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

}  // namespace

LockOrder setLockOrder(const OpenBase& open, InParameter qualifier) {
  const std::optional<SetNumber> set = setNamedBy(open.model, qualifier, open.parameterOrder);
  if (!set && (qualifier == nullptr || qualifier[0] != '@')) throw Refusal(ConditionWord::BadDescriptorSet);
  return {{LockRequest{set}}};
}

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

}  // namespace tf
