#include "core/dialects/guards.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "core/base/text.h"
#include "core/plan/names.h"
#include "core/values/codec.h"

namespace tf {
namespace {

constexpr FindingKind kUnguarded{"unguarded-columns", Severity::Warning};

// The column whose SQL value is just what the condition compares. Null if a rule has made anything else of its bytes.
const Column* columnTestedBy(const Condition& condition, const Table& table) {
  const auto found = std::ranges::find_if(table.columns, [&](const Column& column) {
    return column.role == ColumnRole::Data && !column.stored.condition &&
           column.stored.firstNibble == 2 * condition.offset && column.stored.encoding == condition.encoding;
  });
  return found != table.columns.end() ? &*found : nullptr;
}

// Whether every server, whatever its encoding, compares the value with the column as a condition does.
bool isPortableTestValue(const std::string& value, const Column& tested) {
  if (tested.type.kind == SqlKind::Text)
    return std::ranges::all_of(value, [](char c) { return isLetterOrDigit(c) || c == '-' || c == '*'; });
  // Zero may also stand for bytes that are no number, and those meet no condition.
  if (value == "0") return isAlwaysExact(tested.stored.encoding);
  const bool isSmallNumber = !value.empty() && value.size() <= 4 && std::ranges::all_of(value, isDigit);
  return isSmallNumber && value[0] != '0' && tested.type.kind != SqlKind::DecimalText;
}

}  // namespace

std::vector<Guard> guardsOf(const Dialect& dialect, const Table& table) {
  const GuardWriter* writer = dialect.guardWriter();
  const bool hasAny = writer != nullptr && std::ranges::any_of(table.columns, &Column::isGuarded);
  return hasAny ? writer->guards(table) : std::vector<Guard>();
}

void limitGuards(const Dialect& dialect, Plan& plan, Findings& findings) {
  // Each trial writes every guard, so several columns go at a time.
  constexpr std::size_t kColumnsInStep = 16;
  for (Table& table : plan.tables) {
    const Column* first = nullptr;
    for (ColumnIndex end = table.columns.size();
         end > 0 && !guardsOf(dialect, table).empty() && !dialect.guardWriter()->hasRoomForGuards(table);) {
      for (std::size_t i = 0; i < kColumnsInStep && end > 0; ++i) {
        if (std::exchange(table.columns[--end].isGuarded, false)) first = &table.columns[end];
      }
    }
    if (first == nullptr) continue;
    findings.add({kUnguarded,
                  {.set = table.sourceName, .column = first->name},
                  "the table's definition would be too long for this engine, so the columns from this one on have no "
                  "guards"});
  }
}

std::string constraintOf(const Guard& guard) {
  return fmt::format("CONSTRAINT {} CHECK ({})", guard.name, guard.condition);
}

std::vector<Guard> GuardWriter::guards(const Table& table) const {
  std::vector<Guard> all;
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
    const Column& column = table.columns[i];
    if (!column.isGuarded) continue;
    Terms terms = typeTerms(column);
    append(terms, valueTerms(column, table.isKeyOrLink(i)));
    append(terms, conditionTerms(table, column));
    if (!terms.empty()) all.push_back({guardName(table, column.name), join(terms, " AND ")});
  }
  return all;
}

std::string GuardWriter::nameEnding(const Table& table) const { return fmt::format("{}_{}", kGuardMark, table.id); }

std::string GuardWriter::guardName(const Table& table, const std::string& subject) const {
  const std::string ending = nameEnding(table);
  const std::size_t room = dialect_.limits().maxNameLength - ending.size();
  return (subject.size() <= room ? subject : NameRules({.maxNameLength = room}, {}).shortened(subject)) + ending;
}

// A key must also be in the one spelling that a load gives it, or two keys in SQL could be the same bytes.
GuardWriter::Terms GuardWriter::valueTerms(const Column& column, bool isKey) const {
  const Encoding& encoding = column.stored.encoding;
  Terms terms;
  switch (column.type.kind) {
    case SqlKind::SmallInt:
    case SqlKind::Integer:
    case SqlKind::BigInt:
    case SqlKind::Decimal: return numberTerms(column);
    case SqlKind::DecimalText: return decimalTextTerms(column, isKey);
    case SqlKind::Single:
    case SqlKind::Double: return realTerms(column);
    case SqlKind::Date:
    case SqlKind::Timestamp: return dateTerms(column);
    case SqlKind::Text:
      terms.push_back(holdsOnly(column.name, repertoireOf(encoding.conversion)));
      if (isKey) terms.push_back(lacksTrailingBlank(column.name));
      break;
    case SqlKind::Binary:
      if (isKey) terms.push_back(fmt::format("{} = {}", byteLength(column.name), encoding.bytes()));
      // The first nibble is not the item's.
      if (encoding.nibbles % 2 != 0)
        terms.push_back(fmt::format("{} < {}", column.name, dialect_.literal(Cell::ofBinary(ByteBuffer{0x10}))));
      break;
  }
  return terms;
}

NumberRange GuardWriter::rangeOfType(const SqlType& type) const {
  if (type.kind == SqlKind::SmallInt) return {std::to_string(INT16_MIN), std::to_string(INT16_MAX)};
  if (type.kind == SqlKind::Integer) return {std::to_string(INT32_MIN), std::to_string(INT32_MAX)};
  if (type.kind == SqlKind::BigInt) return {std::to_string(INT64_MIN), std::to_string(INT64_MAX)};
  return numberRangesOf({.storage = Storage::Zoned,
                         .nibbles = 2 * type.length,
                         .conversion = {.scale = static_cast<std::uint8_t>(type.scale)}})[0];
}

GuardWriter::Terms GuardWriter::numberTerms(const Column& column) const {
  const NumberRange implied = rangeOfType(column.type);
  Terms choices;
  for (const NumberRange& range : numberRangesOf(column.stored.encoding)) {
    Terms terms;
    if (range.least != implied.least) terms.push_back(column.name + " >= " + numberLiteral(range.least));
    if (range.greatest != implied.greatest) terms.push_back(column.name + " <= " + numberLiteral(range.greatest));
    if (range.decimals < column.type.scale)
      terms.push_back(fmt::format("{0} = round({0}, {1})", column.name, range.decimals));
    if (terms.empty()) return {};
    choices.push_back(join(terms, " AND "));
  }
  return {anyOf(choices)};
}

// Of two such numbers with the same sign, the one whose point is further right is the larger. With the point in the
// same place, they compare as text.
GuardWriter::Terms GuardWriter::decimalTextTerms(const Column& column, bool isKey) const {
  const std::string& name = column.name;
  Terms terms{holdsOnly(name, {{'-', '.'}, {'0', '9'}})};
  const std::string tooManyDecimals = "%." + std::string(column.type.scale + 1, '_') + "%";
  for (const char* malformed : {"", "-", ".%", "-.%", "%.", "_%-%", "%.%.%", tooManyDecimals.c_str()})
    terms.push_back(isUnlike(name, malformed));
  if (isKey) append(terms, {isUnlike(name, "0_%"), isUnlike(name, "-0%")});

  const auto within = [&](const std::string& bound) {
    const std::size_t point = std::min(bound.find('.'), bound.size()) + 1;
    if (bound.find_first_not_of("-.9") == std::string::npos) return fmt::format("{} <= {}", placeOfPoint(name), point);
    return fmt::format("({0} < {1} OR {0} = {1} AND {2} <= {3})", placeOfPoint(name), point, name,
                       dialect_.quoted(bound));
  };
  const NumberRange range = numberRangesOf(column.stored.encoding)[0];
  Terms choices{isUnlike(name, "-%") + " AND " + within(range.greatest)};
  if (range.least.starts_with('-'))
    choices.push_back(fmt::format("NOT ({}) AND {}", isUnlike(name, "-%"), within(range.least)));
  terms.push_back(anyOf(choices));
  return terms;
}

GuardWriter::Terms GuardWriter::realTerms(const Column& column) const {
  return column.stored.encoding.storage == Storage::HpReal ? Terms{withinMagnitude(column)} : Terms();
}

// The bound is a few bits wide of the mark, since not every engine reads a decimal as the nearest double.
std::string GuardWriter::withinMagnitude(const Column& column) const {
  const double bound = greatestRealIn(column.stored.encoding) * (1 + 0x1p-50);
  return fmt::format("abs({}) <= {}", column.name, numberLiteral(fmt::format("{}", bound)));
}

std::string GuardWriter::momentLiteral(const Column& /*column*/, const std::string& iso) const {
  return "'" + iso + "'";
}

GuardWriter::Terms GuardWriter::dateTerms(const Column& column) const {
  const DateWindow window = dateWindowOf(column.stored.encoding);
  const auto compared = [&](std::string_view relation, const DateTime& moment) {
    const std::string iso = column.type.kind == SqlKind::Date ? isoDate(moment) : isoDateTime(moment);
    return fmt::format("{} {} {}", column.name, relation, momentLiteral(column, iso));
  };
  Terms terms{compared(">=", window.first), compared("<=", window.last)};
  for (const DateTime& moment : window.exceptions) terms.push_back(compared("<>", moment));
  append(terms, beginsUnit(column, window.unit));
  return terms;
}

// In a row that does not meet a column's condition, its bytes belong to other columns.
GuardWriter::Terms GuardWriter::conditionTerms(const Table& table, const Column& column) const {
  constexpr std::size_t kMostValues = 32;
  const std::optional<Condition>& condition = column.stored.condition;
  const Column* tested = condition ? columnTestedBy(*condition, table) : nullptr;
  if (tested == nullptr || condition->values.size() > kMostValues) return {};
  Terms tests;
  for (const std::string& value : condition->values) {
    if (!isPortableTestValue(value, *tested)) return {};
    tests.push_back(fmt::format("{} {} {}", tested->name, condition->negated ? "<>" : "=",
                                tested->type.kind == SqlKind::Text ? dialect_.quoted(value) : value));
  }
  return {anyOf({column.name + " IS NULL", join(tests, condition->negated ? " AND " : " OR ")})};
}

std::string GuardWriter::isUnlike(const std::string& text, const std::string& pattern) const {
  return fmt::format("{} NOT LIKE '{}'", text, pattern);
}

std::string GuardWriter::placeOfPoint(const std::string& text) const {
  return fmt::format("instr({} || '.', '.')", text);
}

std::string GuardWriter::withoutBracketSigns(std::string text, Repertoire& repertoire) {
  const auto takeOut = [&](char16_t character) {
    if (std::u16string_view(u"-[]^").find(character) == std::u16string_view::npos) return false;
    text = fmt::format("replace({}, '{}', '')", text, utf8Of(character));
    return true;
  };
  for (CharacterRange& range : repertoire) {
    while (range.first <= range.last && takeOut(range.first)) ++range.first;
    while (range.first <= range.last && takeOut(range.last)) --range.last;
  }
  std::erase_if(repertoire, [](const CharacterRange& range) { return range.first > range.last; });
  return text;
}

std::string GuardWriter::anyOf(const Terms& choices) {
  return choices.size() == 1 ? choices[0] : "(" + join(choices, " OR ") + ")";
}

}  // namespace tf
