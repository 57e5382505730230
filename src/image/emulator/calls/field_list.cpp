#include "image/emulator/calls/field_list.h"

#include <fmt/core.h>

#include <algorithm>

#include "core/base/text.h"
#include "image/emulator/condition.h"

namespace tf {

FieldList::FieldList(const Model& model, const Set& set, std::vector<FieldNumber> fields, ByteOrder dataOrder)
    : fields_(std::move(fields)) {
  for (const FieldNumber field : fields_) {
    const Run run{model.extent(set, field), swappedWidth(model.item(set, field), dataOrder)};
    bytes_ += run.extent.size;
    const bool continuesLast = !runs_.empty() && runs_.back().swappedWidth == run.swappedWidth &&
                               runs_.back().extent.offset + runs_.back().extent.size == run.extent.offset;
    if (continuesLast) {
      runs_.back().extent.size += run.extent.size;
    } else {
      runs_.push_back(run);
    }
  }
}

bool FieldList::has(FieldNumber field) const {
  return std::find(fields_.begin(), fields_.end(), field) != fields_.end();
}

void FieldList::copyToCaller(Bytes entry, OutParameter buffer) const {
  for (const Run& run : runs_) {
    std::memcpy(buffer, entry.data() + run.extent.offset, run.extent.size);
    if (run.swappedWidth != 0) swapRuns({buffer, run.extent.size}, run.swappedWidth);
    buffer += run.extent.size;
  }
}

void FieldList::copyFromCaller(InParameter buffer, MutableBytes entry) const {
  for (const Run& run : runs_) {
    const MutableBytes stored = entry.subspan(run.extent.offset, run.extent.size);
    std::memcpy(stored.data(), buffer, stored.size());
    swapRuns(stored, run.swappedWidth);
    buffer += stored.size();
  }
}

CurrentList::CurrentList(const Model& model, SetNumber set, std::vector<bool> readable, ByteOrder parameterOrder,
                         ByteOrder dataOrder)
    : model_(&model),
      set_(&model.set(set)),
      readable_(std::move(readable)),
      parameterOrder_(parameterOrder),
      dataOrder_(dataOrder) {
  std::vector<FieldNumber> fields;
  for (std::size_t i = 0; i < readable_.size(); ++i) {
    if (readable_[i]) fields.push_back(numberAt<FieldNumber>(i));
  }
  everything_ = FieldList(model, *set_, std::move(fields), dataOrder);
}

// In little-endian order the C strings "@" and "*" are also the counts 64 and 42. A count that fits the set wins.
bool CurrentList::isNumeric(InParameter list) const {
  const auto isUnprintable = [](std::uint8_t byte) { return byte < ' ' || byte > '~'; };
  if (isUnprintable(list[0])) return true;
  if (list[1] == 0) return swapsBytes(parameterOrder_) && list[0] <= set_->fields.size();
  return !endsName(list[0]) && isUnprintable(list[1]);
}

Bytes CurrentList::spellingOf(InParameter list, bool numeric) const {
  if (numeric) {
    const std::int16_t count = loadHalfword(list, parameterOrder_);
    if (count < 0 || static_cast<std::size_t>(count) > set_->fields.size()) {
      throw Refusal(ConditionWord::BadListLength, fmt::format("the list's count is {}, and {} has {}", count,
                                                              set_->name, counted(set_->fields.size(), "item")));
    }
    return {list, (count + 1U) * kHalfword};
  }
  constexpr std::size_t kLongestName = 16;
  std::size_t length = 0;
  std::size_t commas = 0;
  for (std::size_t inName = 0; !endsName(list[length]); ++length) {
    inName = list[length] == ',' ? 0 : inName + 1;
    commas += inName == 0 ? 1 : 0;
    if (inName > kLongestName || commas > set_->fields.size()) {
      throw Refusal(ConditionWord::BadListLength, "the list does not end with a semicolon or a blank");
    }
  }
  return {list, length};
}

std::vector<FieldNumber> CurrentList::fieldsSpelled(Bytes spelling, bool numeric) const {
  std::vector<FieldNumber> fields;
  const auto add = [&](std::optional<ItemNumber> item, std::string_view given) {
    const std::optional<FieldNumber> field = item ? fieldOf(*set_, *item) : std::nullopt;
    if (!field || !readable_[indexOf(*field)]) {
      throw Refusal(ConditionWord::BadItem,
                    fmt::format("{} has no item '{}' that this class may read", set_->name, printable(given)));
    }
    if (std::find(fields.begin(), fields.end(), *field) != fields.end()) {
      throw Refusal(ConditionWord::BadItem, fmt::format("the list has item '{}' twice", given));
    }
    fields.push_back(*field);
  };
  if (numeric) {
    for (std::size_t at = kHalfword; at < spelling.size(); at += kHalfword) {
      const std::int16_t number = loadHalfword(&spelling[at], parameterOrder_);
      add(static_cast<ItemNumber>(number), std::to_string(number));
    }
  } else {
    for (const std::string_view name : split(asText(spelling), ',')) add(itemCalled(*model_, name), name);
  }
  return fields;
}

void CurrentList::spell(InParameter list, bool numeric) {
  const Bytes spelling = spellingOf(list, numeric);
  if (!sameBytes(spelling, spelling_)) {
    FieldList fields(*model_, *set_, fieldsSpelled(spelling, numeric), dataOrder_);
    spelling_ = copyOf(spelling);
    spelled_ = std::move(fields);
  }
  choice_ = Choice::Spelled;
}

const FieldList& CurrentList::use(InParameter list) {
  if (list == nullptr) throw Refusal(ConditionWord::BadListLength, "the list is a null pointer");
  const auto isJust = [&](char symbol) { return static_cast<char>(list[0]) == symbol && endsName(list[1]); };
  if (isNumeric(list)) {
    spell(list, true);
  } else if (isJust('@')) {
    choice_ = Choice::Everything;
  } else if (endsName(list[0]) || isJust('0')) {
    choice_ = Choice::Nothing;
  } else if (!isJust('*')) {
    spell(list, false);
  }
  if (choice_ == Choice::Nothing) return nothing_;
  return choice_ == Choice::Everything ? everything_ : spelled_;
}

}  // namespace tf
