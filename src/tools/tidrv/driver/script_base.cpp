#include "tools/tidrv/driver/script_base.h"

#include <algorithm>

#include "core/base/text.h"
#include "image/emulator/condition.h"
#include "tools/tidrv/driver/script_text.h"

namespace tf::driver {
namespace {

// In the answers to DBINFO 102 and 202.
constexpr std::size_t kTypeLetterOffset = 16;

}  // namespace

ByteBuffer asParameter(Bytes bytes, std::uint8_t fill) {
  ByteBuffer parameter = copyOf(bytes);
  parameter.resize(std::max(bytes.size() + kHalfword, kParameterBytes), fill);
  return parameter;
}

ScriptBase::ScriptBase(const Library& library, std::string name)
    : library_(&library), name_(std::move(name)), parameter_(asBytes("  ").begin(), asBytes("  ").end()) {
  const std::string text = storedText(name_) + ";";
  parameter_.insert(parameter_.end(), text.begin(), text.end());
  try {
    const BaseConfig config = configFor(nameAt(asBytes(text).data(), text.size()));
    order_ = config.parameterOrder.value_or(order_);
    dataOrder_ = config.dataOrder.value_or(order_);
  } catch (const Refusal&) {  // NOLINT(bugprone-empty-catch): DBOPEN is about to report the same.
  }
}

ByteBuffer ScriptBase::halfword(std::int64_t value) const {
  ByteBuffer bytes(kHalfword);
  storeHalfword(bytes.data(), value, order_);
  return bytes;
}

ByteBuffer ScriptBase::pair(std::int64_t value) const {
  ByteBuffer bytes(2 * kHalfword);
  storePair(bytes.data(), value, order_);
  return bytes;
}

ByteBuffer ScriptBase::reference(std::string_view text) const {
  text = trimmed(text);
  if (text.ends_with(';')) text.remove_suffix(1);
  if (integerIn(text)) return halfword(requireHalfword(text, "a set or item number"));
  return copyOf(asBytes(storedText(text) + "; "));
}

ByteBuffer ScriptBase::converted(const Item& item, ByteBuffer value) const {
  swapRuns(value, swappedWidth(item, dataOrder_));
  return value;
}

const ByteBuffer& ScriptBase::info(std::int16_t mode, std::string_view qualifier) {
  const auto [known, isNew] = answers_.try_emplace({mode, std::string(qualifier)});
  if (!isNew) return known->second;
  ByteBuffer status(10 * kHalfword);
  ByteBuffer answer = asParameter();
  library_->info(parameter(), asParameter(reference(qualifier)).data(), halfword(mode).data(), status.data(),
                 answer.data());
  if (numberAt(status, 0) == 0) known->second = copyOf(Bytes(answer).first(numberAt(status, 1) * kHalfword));
  return known->second;
}

// DBINFO negates a set's or item's number if the class may write it, so the sign is dropped.
int ScriptBase::numberAt(const ByteBuffer& answer, std::size_t index) const {
  return index < answer.size() / kHalfword ? std::abs(loadHalfword(&answer[index * kHalfword], order_)) : 0;
}

std::optional<SetNumber> ScriptBase::setNumber(std::string_view set) {
  const int number = numberAt(info(201, set), 0);
  return number != 0 ? std::optional(static_cast<SetNumber>(number)) : std::nullopt;
}

std::optional<Item> ScriptBase::item(std::string_view item) {
  const ByteBuffer& answer = info(102, item);
  if (answer.empty()) return std::nullopt;
  const auto* type = std::ranges::find(kItemTypeNames.words, asText(answer).substr(kTypeLetterOffset, 1));
  return Item{.name = std::string(nameAt(answer.data())),
              .type = static_cast<ItemType>(type - kItemTypeNames.words.begin()),
              .count = static_cast<std::uint8_t>(numberAt(answer, 10)),
              .length = static_cast<std::uint8_t>(numberAt(answer, 9))};
}

std::optional<Item> ScriptBase::keyOf(std::string_view master) {
  return item(std::to_string(numberAt(info(302, master), 0)));
}

std::vector<Item> ScriptBase::itemsOf(std::string_view set) {
  const ByteBuffer& answer = info(104, set);
  std::vector<Item> items;
  for (int index = 1; index <= numberAt(answer, 0); ++index) {
    if (std::optional<Item> found = item(std::to_string(numberAt(answer, index)))) items.push_back(std::move(*found));
  }
  return items;
}

std::vector<std::pair<std::string, char>> ScriptBase::sets() {
  const ByteBuffer& answer = info(203, "");
  std::vector<std::pair<std::string, char>> sets;
  for (int index = 1; index <= numberAt(answer, 0); ++index) {
    const ByteBuffer& set = info(202, std::to_string(numberAt(answer, index)));
    if (!set.empty()) sets.emplace_back(nameAt(set.data()), static_cast<char>(set.at(kTypeLetterOffset)));
  }
  return sets;
}

}  // namespace tf::driver
