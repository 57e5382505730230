#include "core/engines/postgresql/pg_binary.h"

#include <bit>
#include <utility>

#include "core/base/error.h"
#include "core/values/date_time.h"

namespace tf {
namespace {

// A numeric is a count of base-10000 digits, the first one's power, a sign, a scale, and the digits.
constexpr std::size_t kNumericHeaderBytes = 8;
constexpr std::size_t kDecimalsPerDigit = 4;
constexpr std::uint16_t kNumericNegative = 0x4000;
constexpr std::size_t kLengthBytes = 4;

class CopyCursor {
 public:
  explicit CopyCursor(MutableBytes out) : next_(out.data()) {}
  [[nodiscard]] const std::uint8_t* position() const { return next_; }

  template <std::size_t Size>
  void put(std::uint64_t value) {
    for (std::size_t i = 0; i < Size; ++i) next_[i] = static_cast<std::uint8_t>(value >> 8 * (Size - 1 - i));
    next_ += Size;
  }

  template <std::size_t Size>
  void putField(std::uint64_t value) {
    put<kLengthBytes>(Size);
    put<Size>(value);
  }

  void putField(Bytes bytes) {
    put<kLengthBytes>(bytes.size());
    copyBytes(bytes, {next_, bytes.size()});
    next_ += bytes.size();
  }

  // The number is an integer, or decimal text as a codec spells it.
  void putNumeric(const Cell& number) {
    const std::string spelled = number.kind() == Cell::Kind::Integer ? std::to_string(number.integer()) : "";
    std::string_view text = spelled.empty() ? number.text() : spelled;
    const bool negative = text.starts_with('-');
    text.remove_prefix(negative ? 1 : 0);
    const std::size_t whole = std::min(text.find('.'), text.size());
    const std::size_t scale = text.size() - std::min(whole + 1, text.size());
    const std::size_t wholeDigits = divideRoundingUp(whole, kDecimalsPerDigit);
    const std::size_t digits = wholeDigits + divideRoundingUp(scale, kDecimalsPerDigit);
    put<kLengthBytes>(kNumericHeaderBytes + 2 * digits);
    put<2>(digits);
    put<2>(wholeDigits - 1);
    put<2>(negative ? kNumericNegative : 0);
    put<2>(scale);
    unsigned digit = 0;
    std::size_t filled = kDecimalsPerDigit * wholeDigits - whole;
    for (std::size_t i = 0; filled < kDecimalsPerDigit * digits; ++i) {
      if (i == whole) continue;
      digit = digit * 10 + (i < text.size() ? text[i] - '0' : 0);
      if (++filled % kDecimalsPerDigit == 0) put<2>(std::exchange(digit, 0));
    }
  }

 private:
  std::uint8_t* next_;
};

constexpr std::chrono::sys_days kPgEpoch = std::chrono::year{2000} / 1 / 1;

std::chrono::microseconds sinceEpoch(const Cell& iso) {
  const std::optional<DateTime> moment = parseIso(iso.text());
  if (!moment) throw outputError("{} is no date", describe(iso));
  return std::chrono::sys_days{moment->date} - kPgEpoch + moment->time;
}

// An infinity, or a year that ISO text has not, as PostgreSQL spells it. The calendar repeats every 400 years.
template <class Unit>
std::string farMoment(std::int64_t count) {
  constexpr bool kHasTime = !std::is_same_v<Unit, std::chrono::days>;
  constexpr std::int64_t kInfinity = kHasTime ? INT64_MAX : INT32_MAX;
  constexpr std::int64_t kCycle = Unit(std::chrono::days{146'097}).count();
  if (count >= kInfinity || count < -kInfinity) return count > 0 ? "infinity" : "-infinity";
  const Unit rest(count % kCycle);
  const auto days = std::chrono::floor<std::chrono::days>(rest);
  const DateTime near{kPgEpoch + days, rest - days};
  const std::int64_t year = int{near.date.year()} + 400 * (count / kCycle);
  const std::string afterYear = (kHasTime ? isoDateTime(near) : isoDate(near)).substr(4);
  return fmt::format("{:04}{}{}", year > 0 ? year : 1 - year, afterYear, year > 0 ? "" : " BC");
}

template <class Unit>
Cell decodeMoment(std::int64_t count, std::string& text) {
  using std::chrono::sys_days;
  constexpr Unit kFirst = sys_days{std::chrono::year{1} / 1 / 1} - kPgEpoch;
  constexpr Unit kEnd = sys_days{std::chrono::year{10000} / 1 / 1} - kPgEpoch;
  if (count < kFirst.count() || count >= kEnd.count()) {
    text = farMoment<Unit>(count);
    return Cell::ofText(text);
  }
  const auto days = std::chrono::floor<std::chrono::days>(Unit(count));
  text.resize(kLongestIso);
  return Cell::ofText(writeIso({kPgEpoch + days, Unit(count) - days}, !std::is_same_v<Unit, std::chrono::days>, text));
}

Cell decodeNumeric(Bytes value, std::string& text) {
  const auto weight = static_cast<std::int16_t>(load16(value, 2));
  const std::uint16_t sign = load16(value, 4);
  const std::size_t scale = load16(value, 6);
  if (sign != 0 && sign != kNumericNegative) return Cell::ofText("NaN");
  const auto digitOfPower = [&](int power) {
    const int index = weight - power;
    return index >= 0 && index < load16(value, 0) ? load16(value, kNumericHeaderBytes + 2 * std::size_t(index)) : 0;
  };
  const auto appendDigit = [&](int digit) {
    for (int unit = 1000; unit > 0; unit /= 10) text += static_cast<char>('0' + digit / unit % 10);
  };
  text.clear();
  for (int power = std::max<int>(weight, 0); power >= 0; --power) appendDigit(digitOfPower(power));
  text.erase(0, std::min(text.find_first_not_of('0'), text.size() - 1));
  if (sign == kNumericNegative) text.insert(0, "-");
  if (scale > 0) {
    const std::size_t length = text.append(".").size() + scale;
    for (int power = -1; text.size() < length; --power) appendDigit(digitOfPower(power));
    text.resize(length);
  }
  return Cell::ofText(text);
}

}  // namespace

std::size_t copyRowBound(Row row) {
  constexpr std::size_t kLongestNumber = kNumericHeaderBytes + 12;
  std::size_t bound = 2 + row.size() * (kLengthBytes + kLongestNumber);
  for (const Cell& cell : row) bound += cell.text().size();
  return bound;
}

std::size_t encodeCopyRow(Row row, std::span<const SqlKind> kinds, MutableBytes out) {
  CopyCursor cursor(out);
  cursor.put<2>(row.size());
  for (std::size_t i = 0; i < row.size(); ++i) {
    const Cell& cell = row[i];
    if (cell.isNull()) {
      cursor.put<kLengthBytes>(UINT32_MAX);
      continue;
    }
    switch (kinds[i]) {
      case SqlKind::SmallInt: cursor.putField<2>(cell.integer()); break;
      case SqlKind::Integer: cursor.putField<4>(cell.integer()); break;
      case SqlKind::BigInt: cursor.putField<8>(cell.integer()); break;
      case SqlKind::Decimal: cursor.putNumeric(cell); break;
      case SqlKind::Date: cursor.putField<4>(sinceEpoch(cell) / std::chrono::days{1}); break;
      case SqlKind::Timestamp: cursor.putField<8>(sinceEpoch(cell).count()); break;
      case SqlKind::Single: cursor.putField<4>(std::bit_cast<std::uint32_t>(static_cast<float>(cell.real()))); break;
      case SqlKind::Double: cursor.putField<8>(std::bit_cast<std::uint64_t>(cell.real())); break;
      case SqlKind::DecimalText:
      case SqlKind::Text:
      case SqlKind::Binary: cursor.putField(cell.bytes()); break;
    }
  }
  return cursor.position() - out.data();
}

Cell decodePgValue(PgType type, Bytes value, std::string& scratch) {
  switch (type) {
    case PgType::Int2: return Cell::ofInteger(static_cast<std::int16_t>(load16(value, 0)));
    case PgType::Int4: return Cell::ofInteger(static_cast<std::int32_t>(load32(value, 0)));
    case PgType::Bool:
    case PgType::Oid:
    case PgType::Int8: return Cell::ofInteger(static_cast<std::int64_t>(loadBigEndian(value)));
    case PgType::Float4: return Cell::ofReal(std::bit_cast<float>(load32(value, 0)));
    case PgType::Float8: return Cell::ofReal(std::bit_cast<double>(loadBigEndian(value)));
    case PgType::Numeric: return decodeNumeric(value, scratch);
    case PgType::Date: return decodeMoment<std::chrono::days>(static_cast<std::int32_t>(load32(value, 0)), scratch);
    case PgType::Timestamp:
      return decodeMoment<std::chrono::microseconds>(static_cast<std::int64_t>(loadBigEndian(value)), scratch);
    case PgType::Bytea: return Cell::ofBinary(value);
  }
  return Cell::ofText(asText(value));
}

}  // namespace tf
