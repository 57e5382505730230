#include "core/random_layouts.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/plan/column_codec.h"
#include "core/values/date_format.h"

namespace tf::test {
namespace {

constexpr std::array kRandomDateFormats{"YYMMDD",
                                        "YYYYMMDD",
                                        "MMDDYY",
                                        "DDMMYYYY",
                                        "YY%60MMDD",
                                        "YYY+1800MMDD",
                                        "YYDDD",
                                        "YYYYDDD",
                                        "YYMM",
                                        "YYYY",
                                        "AAMMDD",
                                        "MM/DD/YY",
                                        "DD-MON-YY",
                                        "MON DD,YYYY",
                                        "YYMMDDHHMI",
                                        "YYYYMMDDHHMISS",
                                        "YYYY-MM-DDTHH:MI:SS",
                                        "YY.DDD HH",
                                        "CALENDAR",
                                        "HPCALENDAR",
                                        "PHDATE",
                                        "PHDATE8",
                                        "BINARY-YMD",
                                        "BINARY-YD",
                                        "UCSTDATE",
                                        "SECONDS-SINCE-1970",
                                        "MICROSECONDS-SINCE-1970",
                                        "DAYS-SINCE-1973-03-05"};
constexpr std::array kRandomCharsets{"", "", "", "ISO-8859-1", "CP1252", "KOI8-R", "ISO646-DE"};

std::vector<Style> stylesFor(Storage storage) {
  using enum Style;
  if (storage == Storage::Text) return {Plain, Plain, NulPadded};
  if (storage == Storage::Packed) return {Plain, Unsigned};
  if (storage == Storage::Zoned) return {Plain, Unsigned, BlankLed, BlankLedUnsigned};
  return storage == Storage::Numeral ? std::vector{Plain, BlankLed, BlankTrailed} : std::vector{Plain};
}

class LayoutMaker {
 public:
  LayoutMaker(Dice& dice, const EngineLimits& limits) : dice_(dice), limits_(limits) {}

  Table make() {
    const Condition tag = addTag();
    addKey(tag);
    add(3, end(), ruled(anyLength()));
    Encoding each = dice_.oneIn(2) ? Encoding{Storage::Packed, 2 * dice_.roll(1, 10) + 1} : ruled(anyLength());
    if (dice_.oneIn(8)) each = {Storage::Binary, 3};
    add(4, end(), each);
    add(4, end(), each);
    addSplit(tag);
    table_.recordBytes = end() / 2;
    table_.columns.push_back({"SEQ", {SqlKind::BigInt, 20}, ColumnRole::Sequence});
    return table_;
  }

 private:
  std::size_t anyLength() {
    return dice_.pick(std::array<std::size_t, 14>{1, 2, 4, 4, 5, 6, 6, 6, 8, 8, 8, 10, 14, 22});
  }

  [[nodiscard]] std::size_t end() const {
    std::size_t end = 0;
    for (const Column& column : table_.columns)
      end = std::max(end, column.stored.firstNibble + column.stored.encoding.nibbles);
    return end;
  }

  Encoding plain(std::size_t bytes, unsigned lastStorage = raw(Storage::Numeral)) {
    for (;;) {
      Encoding encoding{static_cast<Storage>(dice_.roll(0, lastStorage)), 2 * bytes};
      if (encoding.storage == Storage::IeeeReal) encoding.allowsSpecialReals = limits_.holdsSpecialReals;
      if (encoding.storage == Storage::Text) encoding.conversion.charset = dice_.pick(kRandomCharsets);
      if (encoding.isSupported()) return encoding;
    }
  }

  // With the storage of `like`, if there is one.
  Encoding ruled(std::size_t bytes, const Encoding* like = nullptr) {
    const unsigned rule = dice_.roll(0, 3);
    for (int tries = 0;; ++tries) {
      Encoding encoding = like != nullptr ? *like : plain(bytes);
      Conversion& conversion = encoding.conversion;
      if (tries == 60) return encoding;
      if (rule == 0) {
        if (encoding.storage == Storage::Text && dice_.oneIn(2)) conversion.clean = anyCleaning();
      } else if (rule == 1) {
        conversion.scale = static_cast<std::uint8_t>(dice_.roll(1, 6));
        conversion.isReal = limits_.maxDecimalDigits == 0 && bytes <= 6 && dice_.oneIn(2);
      } else {
        conversion = {.dateFormat = dice_.pick(kRandomDateFormats),
                      .pivot = std::chrono::year(static_cast<int>(dice_.roll(1900, 2000)))};
      }
      if (!whyUnusable(encoding)) return encoding;
    }
  }

  std::vector<CleanRange> anyCleaning() {
    return dice_.pick(std::vector<std::vector<CleanRange>>{
        {{0, 31, " "}}, {{0, 31, ""}, {128, 255, "?"}}, {{0, ' ', "·"}}, {{200, 255, "€"}}, {{'0', '4', ""}}});
  }

  Column& add(std::uint16_t field, std::size_t nibble, const Encoding& encoding,
              const std::optional<Condition>& condition = {}, ColumnRole role = ColumnRole::Data) {
    Column column{fmt::format("C{}", table_.columns.size()), sqlTypeFor(encoding, limits_), role};
    column.stored = {FieldId{field}, nibble, encoding, dice_.pick(stylesFor(encoding.storage)), {}, condition};
    const bool isAlwaysValue =
        isAlwaysExact(encoding) || (encoding.storage == Storage::Text && !encoding.conversion.isDate());
    column.nullable = role == ColumnRole::Derived || condition || !isAlwaysValue;
    ByteBuffer blanks(encoding.bytes(), ' ');
    if (encoding.nibbles % 2 != 0) blanks[0] = 0;
    if (!isAlwaysValue && ColumnCodec(column.stored).read(blanks).cell.isNull()) column.stored.nullBytes = blanks;
    if (!isAlwaysValue && column.stored.nullBytes.empty()) column.stored.nullBytes = emptyBytesOf(encoding);
    return table_.columns.emplace_back(column);
  }

  Condition addTag() {
    const Encoding encoding{dice_.pick(std::array{Storage::Text, Storage::Text, Storage::Signed, Storage::Packed,
                                                  Storage::Zoned, Storage::Numeral}),
                            4};
    add(1, 0, encoding);
    return {0, encoding, {}};
  }

  static Condition when(Condition tag, std::vector<std::string> values, bool negated = false) {
    tag.values = std::move(values);
    tag.negated = negated;
    return tag;
  }

  void addKey(const Condition& tag) {
    const std::size_t first = end();
    const std::size_t bytes = anyLength();
    Encoding key = plain(bytes, raw(Storage::Binary));
    if (dice_.oneIn(3)) key = {Storage::Text, 2 * bytes};
    table_.keyColumn = table_.columns.size();
    add(2, first, key).nullable = false;
    add(2, first, ruled(bytes, &key), {}, ColumnRole::Derived);
    add(2, first, ruled(bytes), {}, ColumnRole::Derived);
    for (const bool isConditional : {false, true}) {
      const std::size_t length = std::min(bytes, anyLength());
      const std::size_t offset = dice_.roll(0, static_cast<unsigned>(bytes - length));
      const Encoding text{Storage::Text, 2 * length, true, {.charset = key.conversion.charset}};
      add(2, first + 2 * offset, dice_.oneIn(3) ? text : ruled(length),
          isConditional ? std::optional(when(tag, {"-1", "1", "it's", "é"})) : std::nullopt, ColumnRole::Derived);
    }
  }

  void addSplit(const Condition& tag) {
    add(5, end(), ruled(2));
    const std::size_t first = end();
    const std::size_t bytes = anyLength();
    add(5, first, ruled(bytes), when(tag, {"1", "é"}));
    add(5, first + 2 * bytes, ruled(2), when(tag, {"1", "é"}));
    add(5, first, ruled(bytes + 2), when(tag, {"-1", "0"}));
    add(5, first, {Storage::Binary, 2 * bytes + 4}, when(tag, {"1", "é", "-1", "0"}, true));
  }

  Dice& dice_;
  const EngineLimits& limits_;
  Table table_{.name = "T", .kind = TableKind::Child};
};

std::string randomDigits(Dice& dice, std::size_t count) {
  std::string digits;
  const bool isNines = dice.oneIn(8);
  while (digits.size() < count) digits += static_cast<char>(isNines ? '9' : '0' + dice.roll(0, 9));
  return digits;
}

std::string randomMoment(Dice& dice) {
  const unsigned year =
      dice.oneIn(4) ? dice.pick(std::array{1U, 300U, 1900U, 2000U, 2100U, 9999U}) : dice.roll(1940, 2050);
  const bool isFirstDay = dice.oneIn(4);
  std::string text = fmt::format("{:04}-{:02}-{:02}", year, isFirstDay && dice.oneIn(2) ? 1 : dice.roll(1, 12),
                                 isFirstDay ? 1 : dice.roll(dice.oneIn(2) ? 28 : 1, 31));
  if (dice.oneIn(8)) text.replace(5, 5, dice.oneIn(2) ? "02-29" : "12-31");
  return text + fmt::format(" {:02}:{:02}:{:02}.{:06}", dice.roll(0, 23), dice.roll(0, 59), dice.roll(0, 59),
                            dice.oneIn(2) ? 0 : dice.roll(0, 999'999));
}

// It may not fit.
Value randomValue(Dice& dice, const Encoding& encoding) {
  if (encoding.conversion.isDate()) return Value(randomMoment(dice));
  if (encoding.storage == Storage::Text) {
    std::string text;
    for (unsigned i = dice.roll(0, static_cast<unsigned>(encoding.bytes())); i > 0; --i)
      text += dice.oneIn(12) ? "é" : std::string(1, static_cast<char>(dice.roll(' ', '~')));
    return Value(text);
  }
  const std::size_t scale = encoding.conversion.scale;
  std::string number =
      (dice.oneIn(3) ? "-" : "") + randomDigits(dice, dice.roll(1, static_cast<unsigned>(encoding.nibbles) + 4));
  if (scale > 0) number = (dice.oneIn(4) ? "0" : number) + "." + randomDigits(dice, scale);
  const bool isReal =
      encoding.conversion.isReal || encoding.storage == Storage::IeeeReal || encoding.storage == Storage::HpReal;
  return isReal ? Value(Cell::ofReal(std::stod(number))) : Value(number);
}

void putRandomValue(Dice& dice, StoredForm form, MutableBytes record) {
  if (dice.oneIn(4)) form.style = dice.pick(stylesFor(form.encoding.storage));
  ColumnCodec codec(form);
  for (int tries = 0; tries < 30; ++tries) {
    if (codec.rebuild(randomValue(dice, form.encoding).cell(), record) != Fit::Impossible) break;
  }
  const MutableBytes bytes = record.subspan(form.firstNibble / 2, form.encoding.bytes());
  const auto anyByte = [&] { return static_cast<std::uint8_t>(dice.roll(0, 0xFF)); };
  const auto oddByte = [&] {
    return static_cast<std::uint8_t>(dice.pick(std::string_view("\0  0099\x99\xFF\x80\x7F+-.\t}", 16)));
  };
  switch (dice.roll(0, 9)) {
    case 0: fillBytes(bytes, oddByte()); break;
    case 1: std::ranges::generate(bytes, anyByte); break;
    case 2: bytes[dice.roll(0, static_cast<unsigned>(bytes.size()) - 1)] = anyByte(); break;
    case 3: bytes[dice.roll(0, static_cast<unsigned>(bytes.size()) - 1)] = oddByte(); break;
    case 4: (dice.oneIn(2) ? bytes.front() : bytes.back()) = oddByte(); break;
    default: break;
  }
}

}  // namespace

Table randomLayout(Dice& dice, const EngineLimits& limits) { return LayoutMaker(dice, limits).make(); }

ByteBuffer randomRecord(Dice& dice, const Table& table) {
  ByteBuffer record(table.recordBytes);
  const std::vector<ColumnIndex> derived = table.columnsWith(ColumnRole::Derived);
  for (const ColumnIndex i : table.columnsWith(ColumnRole::Data)) {
    const StoredForm& form = table.columns[i].stored;
    if (i == 0) {
      ColumnCodec(form).rebuild(Cell::ofText(dice.pick(std::array{"1", "1", "-1", "0", "7", "é"})), record);
      if (dice.oneIn(6)) record[1] = dice.oneIn(2) ? 0 : ' ';
    } else if (ColumnCodec(form).appliesTo(record)) {
      putRandomValue(dice, form, record);
    }
    if (table.keyColumn != i) continue;
    // The key mostly holds what one of its derived columns reads, but it is never NULL.
    const ByteBuffer before = record;
    putRandomValue(dice, table.columns[dice.pick(derived)].stored, record);
    if (ColumnCodec(form).valueIn(record).isNull()) record = before;
    while (ColumnCodec(form).valueIn(record).isNull()) putRandomValue(dice, form, record);
  }
  return record;
}

}  // namespace tf::test
