// A command's texts as the parameters that a program would pass. A value that does not fit is an input error, while an
// unknown set or item is left for the call to report.
#include <algorithm>

#include "core/base/error.h"
#include "core/base/text.h"
#include "tools/tidrv/driver/call_runner.h"
#include "tools/tidrv/driver/item_text.h"
#include "tools/tidrv/driver/script_text.h"

namespace tf::driver {
namespace {

void appendBytes(ByteBuffer& to, Bytes more) { to.insert(to.end(), more.begin(), more.end()); }

ByteBuffer padded(ByteBuffer bytes, std::size_t size) {
  bytes.resize(size, ' ');
  return bytes;
}

ByteBuffer textBytes(std::string_view text) { return copyOf(asBytes(storedText(text))); }

ByteBuffer namesOf(const std::vector<Item>& items) {
  std::vector<std::string> names;
  std::ranges::transform(items, std::back_inserter(names), &Item::name);
  return textBytes(join(names, ",") + ";");
}

bool allIntegers(const std::vector<std::string>& parts) {
  return std::ranges::all_of(parts, [](const std::string& part) { return integerIn(part).has_value(); });
}

ByteBuffer halfwords(const ScriptBase& base, const std::vector<std::string>& numbers) {
  ByteBuffer bytes;
  for (const std::string& number : numbers) appendBytes(bytes, base.halfword(requireHalfword(number, "a halfword")));
  return bytes;
}

ByteBuffer keyValue(const ScriptBase& base, const std::optional<Item>& item, const std::string& text) {
  return item ? base.converted(*item, storedArgument(*item, text)) : ByteBuffer();
}

// "TYPE,VALUE[,VALUE]", or with the version and the two lengths after the type.
ByteBuffer btreeArgument(const ScriptBase& base, const Item& item, const std::string& text) {
  std::vector<std::string> parts = partsOf(text);
  const bool givesLengths = parts.size() == 5 || parts.size() == 6;
  if (!givesLengths && parts.size() != 2 && parts.size() != 3) {
    throw inputError("a B-tree argument is 'TYPE,VALUE[,VALUE]' or 'TYPE,VERSION,LENGTH,LENGTH,VALUE[,VALUE]'");
  }
  const std::string type(trimmed(parts[0]));
  const std::size_t first = givesLengths ? 4 : 1;
  std::array<ByteBuffer, 2> values;
  for (std::size_t index = first; index < parts.size(); ++index) {
    const bool isPrefix = type == "PK" || type.starts_with('@');
    values.at(index - first) = isPrefix ? textBytes(parts[index]) : keyValue(base, item, parts[index]);
  }
  ByteBuffer argument = padded(textBytes(type), kHalfword);
  appendBytes(argument, givesLengths ? halfwords(base, {parts[1]}) : base.halfword(0));
  for (std::size_t index = 0; index < values.size(); ++index) {
    ByteBuffer& value = values.at(index);
    if (givesLengths) value = padded(value, requireInteger(parts[2 + index], 0, INT16_MAX, "a length"));
    appendBytes(argument, base.halfword(static_cast<std::int64_t>(value.size())));
  }
  for (const ByteBuffer& value : values) appendBytes(argument, value);
  return argument;
}

class DescriptorReader {
 public:
  DescriptorReader(ScriptBase& base, const Model* ti, const std::string& text)
      : base_(base), ti_(ti), parts_(partsOf(text)) {}

  ByteBuffer read() {
    ByteBuffer qualifier = base_.halfword(requireHalfword(next(), "the count of lock descriptors"));
    while (at_ < parts_.size()) {
      const auto length = requireInteger(next(), 0, kParameterBytes / kHalfword, "a lock descriptor's length");
      ByteBuffer descriptor = base_.halfword(length);
      addFields(descriptor);
      appendBytes(qualifier, padded(descriptor, std::max<std::size_t>(length, 1) * kHalfword));
    }
    return qualifier;
  }

 private:
  static constexpr std::size_t kNameBytes = 16;

  const std::string& next() {
    if (at_ == parts_.size())
      throw inputError("lock descriptors are 'COUNT,LENGTH,SET,ITEM,RELATION,VALUE,LENGTH,...'");
    return parts_[at_++];
  }

  // After @ the other fields may be left off.
  [[nodiscard]] bool endsAfter(const std::string& name) const {
    return trimmed(name).starts_with('@') && (at_ == parts_.size() || integerIn(parts_[at_]));
  }

  void addFields(ByteBuffer& descriptor) {
    std::string name;
    for (int field = 0; field < 2; ++field) {
      name = next();
      appendBytes(descriptor, padded(base_.reference(name), kNameBytes));
      if (endsAfter(name)) return;
    }
    appendBytes(descriptor, padded(textBytes(trimmed(next())), kHalfword));
    const std::string& value = next();
    std::optional<Item> item = base_.item(name);
    if (!item && ti_ != nullptr) {
      const auto number = itemNamedBy(*ti_, asParameter(base_.reference(name)).data(), base_.order());
      if (number) item = ti_->item(*number);
    }
    appendBytes(descriptor, item && item->count == 1 ? keyValue(base_, item, value) : textBytes(value));
  }

  ScriptBase& base_;
  const Model* ti_;
  std::vector<std::string> parts_;
  std::size_t at_ = 0;
};

}  // namespace

ItemList listFor(ScriptBase& base, const Command& command) {
  std::string text = replaceAll(command.list, " ", "");
  text.resize(std::min(text.find(';'), text.size()));
  ItemList list{textBytes(text + ";"), std::nullopt};
  const std::optional<SetNumber> set = base.setNumber(command.name);
  if (!set) return list;
  if (text == "@") return {list.parameter, base.itemsOf(command.name)};
  if (text == "*") {
    const ScriptBase::CurrentList& current = base.currentList(*set);
    return {current.isInDoubt ? namesOf(current.items) : list.parameter, current.items};
  }
  if (text.empty() || text == "0") return {textBytes("0;"), std::vector<Item>()};

  const std::vector<std::string> names = partsOf(text);
  if (allIntegers(names)) {
    list.parameter = base.halfword(static_cast<std::int64_t>(names.size()));
    appendBytes(list.parameter, halfwords(base, names));
  }
  std::vector<Item> items;
  for (const std::string& name : names) {
    std::optional<Item> item = base.item(name);
    if (!item) return list;
    items.push_back(std::move(*item));
  }
  return {list.parameter, items};
}

ByteBuffer dataFor(const ScriptBase& base, const std::vector<Item>& items, const Command& command) {
  const std::vector<std::string> values = partsOf(command.data);
  std::size_t wanted = 0;
  for (const Item& item : items) wanted += item.count;
  if (wanted != values.size() && (wanted > 0 || !command.data.empty())) {
    throw inputError("DATA= has {}, and the list needs {}; within a value, write a comma as \\,",
                     counted(values.size(), "value"), wanted);
  }
  ByteBuffer data;
  std::span<const std::string> rest = values;
  for (const Item& item : items) {
    appendBytes(data, base.converted(item, storedItem(item, rest.first(item.count))));
    rest = rest.subspan(item.count);
  }
  return data;
}

ByteBuffer findArgumentFor(ScriptBase& base, const Command& command) {
  if (command.mode == 80 || command.mode == 88 || command.mode == 89) return textBytes(command.argument);
  const std::optional<Item> item = base.item(command.item);
  if (item && (command.mode == 4 || command.mode == 24)) return btreeArgument(base, *item, command.argument);
  return keyValue(base, item, command.argument);
}

ByteBuffer getArgumentFor(ScriptBase& base, const Command& command) {
  switch (command.mode) {
    case 4: return base.pair(requireInteger(command.argument, INT32_MIN, INT32_MAX, "the record in ARG="));
    case 7:
    case 8: return keyValue(base, base.keyOf(command.name), command.argument);
    case 78: return textBytes(command.argument);
    default: return {};
  }
}

ByteBuffer qualifierFor(const ScriptBase& base, const Command& command) {
  const std::vector<std::string> parts = partsOf(command.argument);
  if (command.variableBytes > kHalfword) return base.pair(integerIn(command.argument).value_or(0));
  if (allIntegers(parts)) return halfwords(base, parts);
  return command.verb == Verb::Info ? base.reference(command.argument) : textBytes(command.argument + " ");
}

ByteBuffer lockQualifierFor(ScriptBase& base, const Model* ti, const Command& command) {
  if (command.mode != 5 && command.mode != 6) return base.reference(command.argument);
  return DescriptorReader(base, ti, command.argument).read();
}

}  // namespace tf::driver
