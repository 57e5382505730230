#include "core/plan/sql_type.h"

#include <string>

#include "core/values/charset.h"
#include "core/values/date_format.h"

namespace tf {
namespace {

SqlType longDecimal(std::size_t digits, const EngineLimits& limits) {
  return {digits <= limits.maxDecimalDigits ? SqlKind::Decimal : SqlKind::DecimalText, digits};
}

SqlType binaryInteger(const Encoding& encoding, const EngineLimits& limits) {
  const std::size_t magnitudeBits = 8 * encoding.bytes() - (encoding.storage == Storage::Signed ? 1 : 0);
  const std::size_t digits = std::to_string(UINT64_MAX >> (64 - magnitudeBits)).size();
  if (magnitudeBits < 16) return {SqlKind::SmallInt, digits};
  if (magnitudeBits < 32) return {SqlKind::Integer, digits};
  return magnitudeBits < 64 ? SqlType{SqlKind::BigInt, digits} : longDecimal(digits, limits);
}

SqlType decimal(std::size_t digits, const EngineLimits& limits) {
  if (digits <= 4) return {SqlKind::SmallInt, std::max<std::size_t>(digits, 1)};
  if (digits <= 9) return {SqlKind::Integer, digits};
  return digits <= kMaxIntegerDigits ? SqlType{SqlKind::BigInt, digits} : longDecimal(digits, limits);
}

SqlType plainType(const Encoding& encoding, const EngineLimits& limits) {
  const std::size_t bytes = encoding.bytes();
  switch (encoding.storage) {
    case Storage::Signed:
    case Storage::Unsigned: return binaryInteger(encoding, limits);
    case Storage::Packed:
    case Storage::Numeral:
    case Storage::Zoned: return decimal(encoding.digits(), limits);
    case Storage::IeeeReal: return {bytes == sizeof(float) ? SqlKind::Single : SqlKind::Double, bytes};
    case Storage::HpReal: return {SqlKind::Double, sizeof(double)};
    case Storage::Text: return {SqlKind::Text, limits.textLengthCountsBytes ? bytes * Charset::kMaxUtf8Bytes : bytes};
    case Storage::Binary: break;
  }
  return {SqlKind::Binary, bytes};
}

}  // namespace

SqlType sqlTypeFor(const Encoding& encoding, const EngineLimits& limits) {
  const Conversion& conversion = encoding.conversion;
  if (conversion.isDate()) {
    return DateFormat::parse(conversion.dateFormat).hasTime() ? SqlType{SqlKind::Timestamp, kLongestIso}
                                                              : SqlType{SqlKind::Date, 10};
  }
  const SqlType plain = plainType(encoding, limits);
  if (conversion.scale == 0) return plain;
  // A number written as text may leave out its decimals, so all of its digits may come before the point.
  const std::size_t digits = encoding.storage == Storage::Numeral ? plain.length + conversion.scale : plain.length;
  SqlType scaled = longDecimal(std::max<std::size_t>(digits, conversion.scale), limits);
  if (conversion.isReal) scaled.kind = SqlKind::Double;
  scaled.scale = conversion.scale;
  return scaled;
}

}  // namespace tf
