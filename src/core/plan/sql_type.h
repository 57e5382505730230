// Column types, and what an engine can hold. A dialect spells the types.
#pragma once

#include <cstdint>
#include <string_view>

#include "core/values/encoding.h"

namespace tf {

// DecimalText is a Decimal that the engine has no exact type for, held as its digits.
// Their cells are text, as are those of dates and timestamps, which are in ISO form.
enum class SqlKind : std::uint8_t {
  SmallInt,
  Integer,
  BigInt,
  Decimal,
  DecimalText,
  Single,
  Double,
  Text,
  Binary,
  Date,
  Timestamp
};
inline constexpr auto kSqlKindNames = enumNames<SqlKind>("smallint", "integer", "bigint", "decimal", "decimal-text",
                                                         "single", "double", "text", "binary", "date", "timestamp");

struct SqlType {
  SqlKind kind = SqlKind::Text;
  // The digits of an exact number, the characters of text or a date, or the bytes of anything else.
  std::size_t length = 0;
  // How many of an exact number's digits follow the point.
  std::size_t scale = 0;
  friend bool operator==(const SqlType&, const SqlType&) = default;
};

struct Table;

struct EngineLimits {
  std::size_t maxNameLength = 0;
  std::size_t maxColumns = 0;
  std::size_t maxDecimalDigits = 0;
  // Where a row must fit a page: its limit, and how long it can be after one more column.
  std::size_t maxRowBytes = SIZE_MAX;
  std::size_t (*rowBytesAfter)(std::size_t before, const SqlType& type) = nullptr;
  // Where a table within those limits may still refuse a row of long values.
  bool (*holdsEveryRow)(const Table& table) = nullptr;
  bool hasSchemas = true;
  // The sequence column is the row's own key, and needs no index.
  bool sequenceIsRowId = false;
  // A text type's length counts UTF-8 bytes, not characters.
  bool textLengthCountsBytes = false;
  // Upper-case words between blanks: those that can name nothing, and those that cannot name a table or schema.
  std::string_view reservedWords;
  std::string_view reservedObjectNames;
  // No table, or no schema, may begin with these.
  std::string_view reservedTablePrefix;
  std::string_view reservedSchemaPrefix;
  // Infinities and subnormal numbers.
  bool holdsSpecialReals = true;
  // A folded item that is longer than this is binary.
  std::size_t maxTextLength = SIZE_MAX;
  std::size_t maxRoleNameLength = 63;
  // Its dialect has the triggers of the second catalog format, as the engines that libot runs on do.
  bool keepsChains = false;
};

// The narrowest type that holds every bit pattern.
SqlType sqlTypeFor(const Encoding& encoding, const EngineLimits& limits);

}  // namespace tf
