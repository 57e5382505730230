#include "image/emulator/locks/lock_rules.h"

#include <fmt/core.h>

#include <algorithm>
#include <tuple>

#include "image/emulator/store/value_rank.h"

namespace tf {
namespace {

using LockRelation = LockRequest::Relation;

bool rangesMeet(const Lock& left, const Lock& right) {
  const bool bothOpenEnded =
      left.request.relation == right.request.relation && left.request.relation != LockRelation::Equal;
  return bothOpenEnded || inRange(left, right.request.value) || inRange(right, left.request.value);
}

}  // namespace

Lock lockFor(const Model& model, LockRequest request) {
  if (!request.set || !request.field) return {{.set = request.set}};
  const ItemType type = model.item(model.set(*request.set), *request.field).type;
  return {std::move(request), type};
}

bool takenBefore(const Lock& left, const Lock& right) {
  const auto place = [](const Lock& lock) {
    const LockRequest& request = lock.request;
    return std::tuple(request.set, request.field,
                      request.relation == LockRelation::AtMost ? "" : rankOfValue(lock.type, request.value));
  };
  return place(left) < place(right);
}

std::optional<LockConflict> conflictBetween(const Lock& wanted, const Lock& other) {
  if (!wanted.request.set || !other.request.set) return LockConflict::Base;
  if (wanted.request.set != other.request.set) return std::nullopt;
  if (!other.request.field) return LockConflict::Set;
  if (!wanted.request.field) return LockConflict::EntriesInSet;
  if (wanted.request.field != other.request.field) return LockConflict::OtherItem;
  if (rangesMeet(wanted, other)) return LockConflict::SameEntries;
  return std::nullopt;
}

bool inRange(const Lock& lock, Bytes value) {
  const int order = rankOfValue(lock.type, value).compare(rankOfValue(lock.type, lock.request.value));
  return order == 0 || lock.request.relation == (order < 0 ? LockRelation::AtMost : LockRelation::AtLeast);
}

std::optional<Refusal> modeClash(OpenMode wanted, OpenMode held) {
  constexpr std::array<std::string_view, 8> kCompanions{"15", "26", "", "6", "15", "2468", "", "68"};
  const std::string_view companions = kCompanions.at(raw(wanted) - 1);
  if (companions.find(static_cast<char>('0' + raw(held))) != std::string_view::npos) return std::nullopt;

  // MPE's file system catches some clashes, and its error number goes in the third halfword.
  constexpr std::int16_t kSharingDiffers = 48;
  constexpr std::int16_t kInUse = 90;
  constexpr std::int16_t kHeldExclusively = 91;
  const std::string cause = fmt::format("the base is open in mode {}, which excludes mode {}", raw(held), raw(wanted));
  if (raw(held) == 3 || raw(held) == 7) return Refusal(ConditionWord::CannotOpen, cause, 0, kHeldExclusively);
  if (companions.empty()) return Refusal(ConditionWord::CannotOpen, cause, 0, kInUse);
  if (raw(wanted) == 2 && (raw(held) == 1 || raw(held) == 5))
    return Refusal(ConditionWord::CannotOpen, cause, 0, kSharingDiffers);
  return Refusal(ConditionWord::UnobtainableMode, cause);
}

}  // namespace tf
