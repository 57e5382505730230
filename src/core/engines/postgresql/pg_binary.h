// PostgreSQL's binary forms of values, for COPY and for results. These functions know no socket.
#pragma once

#include <span>
#include <string>

#include "core/plan/sql_type.h"
#include "core/values/cell.h"

namespace tf {

// A type's number in pg_type.
enum class PgType : unsigned {
  Bool = 16,
  Bytea = 17,
  Int8 = 20,
  Int2 = 21,
  Int4 = 23,
  Oid = 26,
  Float4 = 700,
  Float8 = 701,
  Date = 1082,
  Timestamp = 1114,
  Numeric = 1700,
};

inline constexpr std::string_view kCopyHeader{"PGCOPY\n\377\r\n\0\0\0\0\0\0\0\0\0", 19};
inline constexpr std::string_view kCopyTrailer = "\377\377";

// The most that encodeCopyRow() can write.
std::size_t copyRowBound(Row row);
// Each cell must suit its column's kind. Returns the number of bytes written.
std::size_t encodeCopyRow(Row row, std::span<const SqlKind> kinds, MutableBytes out);

// Any other type is taken as text. The cell borrows from `value` or `scratch`.
Cell decodePgValue(PgType type, Bytes value, std::string& scratch);

}  // namespace tf
