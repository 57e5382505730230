#include "core/values/date_converter.h"

#include <charconv>

namespace tf {
namespace {

std::optional<std::int64_t> wholeNumberIn(const Cell& cell) {
  if (cell.kind() == Cell::Kind::Integer) return cell.integer();
  const std::string_view digits = cell.text();
  std::int64_t number = 0;
  const auto [end, failure] = std::from_chars(digits.begin(), digits.end(), number);
  return failure == std::errc() && end == digits.end() ? std::optional(number) : std::nullopt;
}

bool isNines(std::int64_t number, std::size_t leastDigits) {
  std::size_t digits = 0;
  for (; number % 10 == 9; number /= 10) ++digits;
  return number == 0 && digits >= leastDigits;
}

// All nines or all bits set, which mean "no date", in a number that is too great for a signed 64-bit integer.
bool isWideFiller(std::string_view digits) {
  return !digits.empty() && (allBytesAre(asBytes(digits), '9') || digits == "18446744073709551615");
}

std::uint64_t allBitsOf(const Encoding& encoding) {
  const bool isInteger = encoding.storage == Storage::Signed || encoding.storage == Storage::Unsigned;
  return isInteger ? UINT64_MAX >> (64 - 8 * encoding.bytes()) : 0;
}

bool decodesAsText(const Encoding& encoding) {
  if (encoding.storage == Storage::Signed) return false;
  return encoding.storage == Storage::Unsigned ? encoding.bytes() == 8 : encoding.digits() > kMaxIntegerDigits;
}

}  // namespace

DateConverter::DateConverter(const DateFormat& format, const Encoding& encoding, std::chrono::year pivot)
    : layout_(format.layout()),
      encoding_(encoding),
      pivot_(pivot),
      greatest_(greatestNumberIn(encoding)),
      allBits_(allBitsOf(encoding)) {}

DateReading DateConverter::read(const Cell& cell) const {
  if (cell.isNull()) return {DateOutcome::NoDate, {}};
  if (encoding_.storage == Storage::Text) return readText(std::get<DatePattern>(layout_), cell.text());
  const std::optional<std::int64_t> number = wholeNumberIn(cell);
  if (!number) return {isWideFiller(cell.text()) ? DateOutcome::NoDate : DateOutcome::Impossible, {}};
  const bool isHighValues = allBits_ != 0 && (static_cast<std::uint64_t>(*number) & allBits_) == allBits_;
  const auto* pattern = std::get_if<DatePattern>(&layout_);
  if (*number == 0 || isHighValues || (pattern != nullptr && isNines(*number, pattern->width()))) {
    return {DateOutcome::NoDate, {}};
  }
  if (const auto moment = dateIn(*number)) return {DateOutcome::Date, *moment};
  return {isFiller(*number) ? DateOutcome::NoDate : DateOutcome::Impossible, {}};
}

DateReading DateConverter::readText(const DatePattern& pattern, std::string_view text) const {
  const std::optional<DateTime> moment = pattern.read(text, pivot_);
  // Of the values that stand for "no date", only a bare 9999 also reads as a valid date.
  if (moment && moment->date.year() != std::chrono::year{9999}) return {DateOutcome::Date, *moment};
  if (pattern.isNoDate(text)) return {DateOutcome::NoDate, {}};
  return moment ? DateReading{DateOutcome::Date, *moment} : DateReading{};
}

std::optional<DateTime> DateConverter::dateIn(std::int64_t number) const {
  if (const auto* bits = std::get_if<DateBits>(&layout_)) {
    return bits->read(static_cast<std::uint64_t>(number) & allBits_, pivot_);
  }
  if (const auto* count = std::get_if<DateCount>(&layout_)) return count->read(number);
  const auto& pattern = std::get<DatePattern>(layout_);
  if (number < 0) return std::nullopt;
  std::array<char, DatePattern::kMaxWidth> digits{};
  for (std::size_t i = pattern.width(); i-- > 0; number /= 10) digits[i] = static_cast<char>('0' + number % 10);
  return number == 0 ? pattern.read({digits.data(), pattern.width()}, pivot_) : std::nullopt;
}

bool DateConverter::isFiller(std::int64_t number) const {
  constexpr std::uint64_t kBlanks = 0x2020202020202020;
  constexpr std::size_t kLeastNines = 4;
  return static_cast<std::uint64_t>(number) == (kBlanks & allBits_) ||
         (!std::holds_alternative<DatePattern>(layout_) && isNines(number, kLeastNines));
}

std::int64_t DateConverter::numberFor(const DateTime& moment) const {
  if (const auto* bits = std::get_if<DateBits>(&layout_)) {
    const std::uint64_t word = bits->write(moment);
    const bool setsSignBit = word > static_cast<std::uint64_t>(greatest_);
    return static_cast<std::int64_t>(setsSignBit ? word | ~allBits_ : word);
  }
  if (const auto* count = std::get_if<DateCount>(&layout_)) return count->write(moment);
  const auto& pattern = std::get<DatePattern>(layout_);
  std::array<char, DatePattern::kMaxWidth> digits{};
  pattern.write(moment, digits);
  return wholeNumberIn(Cell::ofText({digits.data(), pattern.width()})).value_or(0);
}

std::optional<Cell> DateConverter::cellFor(const DateTime& moment, Scratch scratch) const {
  if (!moment.ok()) return std::nullopt;
  Cell cell;
  if (encoding_.storage == Storage::Text) {
    const auto& pattern = std::get<DatePattern>(layout_);
    pattern.write(moment, scratch);
    cell = Cell::ofText({scratch.data(), pattern.width()});
  } else {
    const std::int64_t number = numberFor(moment);
    const std::int64_t least = encoding_.storage == Storage::Unsigned ? 0 : -greatest_ - (allBits_ != 0 ? 1 : 0);
    if (number > greatest_ || number < least) return std::nullopt;
    cell = Cell::ofInteger(number);
    if (decodesAsText(encoding_)) {
      cell = Cell::ofText({scratch.data(), std::to_chars(scratch.data(), scratch.data() + scratch.size(), number).ptr});
    }
  }
  return cell;
}

std::optional<Cell> DateConverter::write(const DateTime& moment, Scratch scratch) const {
  const std::optional<Cell> cell = cellFor(moment, scratch);
  const DateReading back = cell ? read(*cell) : DateReading();
  return back.outcome == DateOutcome::Date && back.moment == moment ? cell : std::nullopt;
}

std::optional<DateTime> DateConverter::truncated(const DateTime& moment, Scratch scratch) const {
  const std::optional<Cell> cell = cellFor(moment, scratch);
  const DateReading back = cell ? read(*cell) : DateReading();
  const bool isSameDay = back.outcome == DateOutcome::Date && back.moment.date == moment.date;
  return isSameDay ? std::optional(back.moment) : std::nullopt;
}

}  // namespace tf
