#include "image/emulator/calls/search_argument.h"

#include <fmt/core.h>

#include "image/emulator/calls/set_state.h"
#include "image/emulator/store/sql_condition.h"

namespace tf {
namespace {

std::optional<KeyRange> prefixBefore(std::uint8_t wildcard, InParameter text, std::size_t length) {
  for (std::size_t i = 0; i < length; ++i) {
    if (text[i] == wildcard) return KeyRange{.prefix = ByteBuffer(text, text + i)};
  }
  return std::nullopt;
}

// Text may be given without its trailing blanks.
ByteBuffer wholeKey(const Item& key, InParameter value, std::size_t length, ByteOrder order) {
  if (!isText(key.type)) return storedValue(key, value, order);
  ByteBuffer whole(value, value + length);
  whole.resize(key.bytes(), ' ');
  return whole;
}

// The relation's two characters, with a NUL as a blank, and "@" for any wildcard search.
std::string relationOf(InParameter argument, const Item& key) {
  if (argument[0] == '@' && isText(key.type)) return "@";
  std::string relation{static_cast<char>(argument[0]), argument[1] == 0 ? ' ' : static_cast<char>(argument[1])};
  for (const std::string_view known : {"= ", "< ", "<=", "> ", ">=", "[]"}) {
    if (relation == known) return relation;
  }
  if (relation == "PK" && isText(key.type)) return relation;
  throw Refusal(ConditionWord::BadArgumentType, "the types are =, <, <=, >, >= and [], and for text PK and @c");
}

std::size_t checkedLength(const Item& key, std::string_view relation, InParameter argument, ByteOrder order) {
  if (loadHalfword(argument + 2, order) != 0) throw Refusal(ConditionWord::BadArgumentVersion, "the version must be 0");
  const std::int16_t first = loadHalfword(argument + 4, order);
  const std::int16_t second = loadHalfword(argument + 6, order);
  const auto whole = static_cast<std::int16_t>(key.bytes());
  if (first > whole || first < (isText(key.type) ? 0 : whole)) {
    throw Refusal(ConditionWord::BadFirstArgumentLength,
                  fmt::format("the length is {}, and {} has {} bytes", first, key.name, whole));
  }
  if (relation == "[]" && second != first) {
    throw Refusal(ConditionWord::BadSecondArgumentLength, "the two ends of a range must have one length");
  }
  if (relation != "[]" && second != 0) throw Refusal(ConditionWord::UnwantedSecondArgument);
  return first;
}

}  // namespace

std::optional<KeyRange> wildcardRange(const Item& key, InParameter argument, std::uint8_t wildcard) {
  return prefixBefore(wildcard, argument, key.bytes());
}

KeyRange rangeOfOne(const ByteBuffer& key) { return {KeyRange::Bound{key}, KeyRange::Bound{key}}; }

KeyRange structuredRange(const OpenBase& open, const Item& key, InParameter argument) {
  const std::string relation = relationOf(argument, key);
  const std::size_t length = checkedLength(key, relation, argument, open.parameterOrder);
  const InParameter value = argument + 4 * kHalfword;
  if (relation == "PK") return {.prefix = ByteBuffer(value, value + length)};
  if (relation == "@") {
    const std::uint8_t wildcard = argument[1] == ' ' || argument[1] == 0 ? open.settings.wildcard : argument[1];
    if (std::optional<KeyRange> range = prefixBefore(wildcard, value, length)) return *range;
  }
  const KeyRange::Bound bound{wholeKey(key, value, length, open.dataOrder), relation != "< " && relation != "> "};
  if (relation == "[]") return {bound, KeyRange::Bound{wholeKey(key, value + length, length, open.dataOrder)}};
  if (relation[0] == '<') return {.high = bound};
  if (relation[0] == '>') return {.low = bound};
  return rangeOfOne(bound.key);
}

std::vector<RecordNumber> recordsMeetingCondition(OpenBase& open, SetNumber set, InParameter argument) {
  if (!open.sql) throw Refusal(ConditionWord::NotImplemented, "a SQL condition cannot search the source files");
  std::size_t length = 0;
  while (length < kMaxConditionBytes && argument[length] != 0) ++length;
  if (length == kMaxConditionBytes) {
    throw Refusal(ConditionWord::BadIndexArgument,
                  fmt::format("no NUL ends the condition within {} bytes", kMaxConditionBytes));
  }
  return recordsMatching(*open.sql, set, asText({argument, length}), open.sets[indexOf(set)].list.readable());
}

}  // namespace tf
