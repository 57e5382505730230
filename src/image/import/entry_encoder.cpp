#include "image/import/entry_encoder.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/base/text.h"

namespace tf::imports {
namespace {

constexpr FindingKind kDoubtfulValues{"export-values-doubtful", Severity::Warning};

constexpr std::string_view kEmptyAsZero = "is empty, and the type has no form for that, so it holds 0";
constexpr std::string_view kZeroDecimals =
    "has decimals that are all 0 and were dropped; if they are implied, give --decimals";
constexpr std::string_view kPointAssumed = "is like 1.234, and was read with a decimal point; --decimal-mark states it";
constexpr std::string_view kStrayLineEnd = "has a CR or LF that is not the file's line end, and was kept as text";
constexpr std::string_view kDoubtfulMark = "could have decimals or thousands; give --decimal-mark";

bool isRealStorage(Storage storage) { return storage == Storage::IeeeReal || storage == Storage::HpReal; }

bool isEmptyField(const TextField& field) { return trimmed(field.text).empty(); }

void putBytes(const StoredForm& form, Bytes bytes, MutableBytes entry) {
  ColumnCodec({form.field, form.firstNibble, {Storage::Binary, form.encoding.nibbles}})
      .rebuild(Cell::ofBinary(bytes), entry);
}

// Bytes that read as no number, for the types that have any.
ByteBuffer noNumberIn(const Encoding& encoding) {
  if (encoding.storage == Storage::Packed) return ByteBuffer(encoding.bytes(), 0);
  if (encoding.storage == Storage::Zoned) return ByteBuffer(encoding.bytes(), ' ');
  if (encoding.storage == Storage::IeeeReal) return ByteBuffer(encoding.bytes(), 0xFF);
  return {};
}

std::optional<std::string> bytesOfHex(std::string_view text) {
  if (text.starts_with("0x") || text.starts_with("\\x")) text.remove_prefix(2);
  if (text.size() % 2 != 0 || text.find_first_not_of("0123456789ABCDEFabcdef") != std::string_view::npos)
    return std::nullopt;
  return std::string(asText(fromHex(text)));
}

bool hasGuard(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ', 1);
  return text.starts_with('\'') && first != std::string_view::npos &&
         std::string_view("=+-@\t\r\n").find(text[first]) != std::string_view::npos;
}

}  // namespace

EntryEncoder::EntryEncoder(const SetImport& import, const SetColumns& all, const TextLayout& layout)
    : import_(import), layout_(layout), blank_(import.model.entryBytes(import.set())) {
  for (const EntryColumn& column : all.subItems()) putBytes(column.form, emptyBytesOf(column.form.encoding), blank_);
  entry_ = blank_;
  for (const EntryColumn& column : layout.columns)
    codecs_.push_back(column.use == EntryColumn::Use::Stored ? std::make_unique<ColumnCodec>(column.form) : nullptr);
}

bool EntryEncoder::takes(std::span<const TextField> fields) const {
  std::size_t wanted = codecs_.size();
  while (wanted > 0 && layout_.columns[wanted - 1].use == EntryColumn::Use::Unnamed) --wanted;
  if (fields.size() < wanted) return layout_.format == ImportFormat::Exp;
  return std::all_of(fields.begin() + static_cast<std::ptrdiff_t>(wanted), fields.end(), isEmptyField);
}

std::optional<std::string> EntryEncoder::encode(std::span<const TextField> fields) {
  if (!takes(fields)) return fmt::format("it has {} in place of {}", counted(fields.size(), "field"), codecs_.size());
  copyBytes(blank_, entry_);
  doubtsOfLine_.clear();
  for (std::size_t i = 0; i < std::min(fields.size(), codecs_.size()); ++i) {
    const Complaint complaint = storeField(fields[i], i);
    if (!complaint) continue;
    const EntryColumn& column = layout_.columns[i];
    return fmt::format("{}: {} {}", column.name.empty() ? fmt::format("field {}", i + 1) : column.name,
                       layout_.encoding().shown(fields[i].text), *complaint);
  }
  for (const auto& doubt : doubtsOfLine_) ++doubts_[doubt];
  return std::nullopt;
}

std::optional<std::string> EntryEncoder::encodeColumns(std::string_view line) {
  bytes_.clear();
  if (const auto lacking = layout_.encoding().store(line, bytes_)) return "it has " + *lacking;
  const std::size_t length = bytes_.find_last_not_of(std::string_view(" \0", 2)) + 1;
  if (length > entry_.size()) return fmt::format("it has {} characters, and an entry has {}", length, entry_.size());
  if (bytes_.find('\t') != std::string::npos && import_.options.format != ImportFormat::Fixed)
    return "it has a tab, which may stand for blanks; --data-format fixed takes it as one character";
  bytes_.resize(entry_.size(), ' ');
  copyBytes(asBytes(bytes_), entry_);
  return std::nullopt;
}

EntryEncoder::Complaint EntryEncoder::storeField(const TextField& field, std::size_t column) {
  const EntryColumn& target = layout_.columns[column];
  if (!codecs_[column]) {
    if (target.use == EntryColumn::Use::Discarded || isEmptyField(field)) return std::nullopt;
    return "is in a column with no heading";
  }
  if (target.master && layout_.format == ImportFormat::Csv && import_.shared->keysAsBytes.contains(*target.master))
    return storeKeyBytes(field, column);
  const Storage storage = target.form.encoding.storage;
  if (storage == Storage::Text) return storeText(field, column);
  if (storage == Storage::Binary) return storeBinary(field, column);

  if (!field.octalBytes.empty()) return storeOtherThanNumber(field, column);
  const std::string_view text = trimmed(field.text);
  std::int64_t integer = 0;
  const auto [end, failure] = std::from_chars(text.begin(), text.end(), integer);
  if (failure == std::errc() && end == text.end() && target.decimals == 0)
    return storeCell(Cell::ofInteger(integer), column);
  std::optional<WrittenNumber> number = readNumber(text, layout_.decimalMark);
  if (!number) return storeOtherThanNumber(field, column);
  return isRealStorage(storage) ? storeReal(*number, column) : storeWhole(std::move(*number), column);
}

EntryEncoder::Complaint EntryEncoder::storedBytesOf(const TextField& field) {
  const std::string_view text = field.text;
  bytes_.clear();
  std::size_t from = import_.options.stripGuard && hasGuard(text) ? 1 : 0;
  for (const std::size_t octal : field.octalBytes) {
    if (const auto lacking = layout_.encoding().store(text.substr(from, octal - from), bytes_))
      return "has " + *lacking;
    bytes_ += text[octal];
    from = octal + 1;
  }
  if (const auto lacking = layout_.encoding().store(text.substr(from), bytes_)) return "has " + *lacking;
  return std::nullopt;
}

EntryEncoder::Complaint EntryEncoder::storeText(const TextField& field, std::size_t column) {
  if (Complaint complaint = storedBytesOf(field)) return complaint;
  const StoredForm& form = layout_.columns[column].form;
  const std::size_t length = bytes_.find_last_not_of(' ') + 1;
  if (length > form.encoding.bytes())
    return fmt::format("has {} characters, and there is room for {}", length, form.encoding.bytes());
  std::memcpy(entry_.data() + form.firstNibble / 2, bytes_.data(), length);
  if (!field.quoted && std::ranges::any_of(field.text, [](char c) { return c == '\r' || c == '\n'; }))
    doubtsOfLine_.emplace_back(column, kStrayLineEnd);
  return std::nullopt;
}

bool EntryEncoder::storeBytes(std::string_view bytes, std::size_t column) {
  const StoredForm& form = layout_.columns[column].form;
  if (bytes.size() != form.encoding.bytes() || (form.encoding.nibbles % 2 != 0 && asBytes(bytes)[0] > 0x0F))
    return false;
  putBytes(form, asBytes(bytes), entry_);
  return true;
}

EntryEncoder::Complaint EntryEncoder::storeBinary(const TextField& field, std::size_t column) {
  if (field.text.empty()) return std::nullopt;
  if (const auto bytes = bytesOfHex(trimmed(field.text)); bytes && storeBytes(*bytes, column)) return std::nullopt;
  if (layout_.format == ImportFormat::Exp && !storedBytesOf(field) && storeBytes(bytes_, column)) return std::nullopt;
  return fmt::format("is not {} hex digits", 2 * layout_.columns[column].form.encoding.bytes());
}

EntryEncoder::Complaint EntryEncoder::storeKeyBytes(const TextField& field, std::size_t column) {
  const StoredForm& form = layout_.columns[column].form;
  if (form.encoding.storage != Storage::Zoned || field.text.size() == 2 * form.encoding.bytes())
    return storeBinary(field, column);
  if (!field.text.empty() && field.text.size() < form.encoding.bytes() && readNumber(field.text, DecimalMark::Point))
    return "is shorter than its item, although other lines give this key as it is stored";
  fillBytes(MutableBytes(entry_).subspan(form.firstNibble / 2, form.encoding.bytes()), ' ');
  return storeText(field, column);
}

EntryEncoder::Complaint EntryEncoder::storeOtherThanNumber(const TextField& field, std::size_t column) {
  const Encoding& encoding = layout_.columns[column].form.encoding;
  const std::string word = upperCase(trimmed(field.text));
  const bool isNan = word == "NAN" && encoding.storage == Storage::IeeeReal;
  if (field.octalBytes.empty() && (word.empty() || word == "NULL" || word == "\\N" || isNan)) return storeNull(column);
  for (const std::string_view infinity : {"INF", "INFINITY"}) {
    const bool isSigned = word.starts_with('-') || word.starts_with('+');
    if (encoding.storage == Storage::IeeeReal && word.substr(isSigned ? 1 : 0) == infinity)
      return storeCell(Cell::ofReal(word[0] == '-' ? -HUGE_VAL : HUGE_VAL), column);
  }
  // The stored bytes themselves: in octal, or a zoned number with its sign overpunched.
  if (!field.octalBytes.empty() && !storedBytesOf(field) && storeBytes(bytes_, column)) return std::nullopt;
  if (encoding.storage == Storage::Zoned && word.size() <= encoding.bytes()) {
    const std::string padded = std::string(encoding.bytes() - word.size(), '0').append(trimmed(field.text));
    if (!codecs_[column]->read(asBytes(padded)).cell.isNull() && storeBytes(padded, column)) return std::nullopt;
  }
  return "is not a number";
}

EntryEncoder::Complaint EntryEncoder::storeNull(std::size_t column) {
  if (storeBytes(asText(noNumberIn(layout_.columns[column].form.encoding)), column)) return std::nullopt;
  if (layout_.columns[column].master) return "is no value, and a key needs one";
  doubtsOfLine_.emplace_back(column, kEmptyAsZero);
  return std::nullopt;
}

EntryEncoder::Complaint EntryEncoder::storeWhole(WrittenNumber number, std::size_t column) {
  const EntryColumn& target = layout_.columns[column];
  std::string& digits = number.digits;
  if (number.doubtful) {
    // 1,234 is stored as 1234 whether the comma separates thousands or three implied decimals. That fails if the item
    // has stated decimals, and for 1,000, which could also be 1.
    if (target.decimals > 0 || digits.ends_with("000")) return std::string(kDoubtfulMark);
    number.exponent = 0;
  }
  const int shift = number.exponent + static_cast<int>(target.decimals);
  if (shift > 0 && number.hasExponent && digits.find_first_not_of('0') != std::string::npos)
    return "does not show all its digits; a spreadsheet may have rounded it";
  if (shift < 0) {
    const std::size_t kept = digits.size() - std::min<std::size_t>(-shift, digits.size());
    if (digits.find_first_not_of('0', kept) != std::string::npos)
      return fmt::format("has more decimals than {}; if they are implied, give --decimals {}={}", target.decimals,
                         target.name.substr(0, target.name.find('(')), -number.exponent);
    digits.resize(kept);
    if (target.decimals == 0 && !number.hasExponent) doubtsOfLine_.emplace_back(column, kZeroDecimals);
  }
  digits.append(std::max(shift, 0), '0');
  return storeCell(Cell::ofText(digits.insert(0, number.negative ? "-0" : "0")), column);
}

EntryEncoder::Complaint EntryEncoder::storeReal(const WrittenNumber& number, std::size_t column) {
  if (number.doubtful && number.mark == DecimalMark::Comma) return std::string(kDoubtfulMark);
  if (number.doubtful) doubtsOfLine_.emplace_back(column, kPointAssumed);
  const std::string plain = fmt::format("{}{}e{}", number.negative ? "-" : "", number.digits, number.exponent);
  double value = 0;
  if (std::from_chars(plain.data(), plain.data() + plain.size(), value).ec != std::errc()) return "is out of range";
  // The shortest digits of the greatest single lie a little above it.
  const Encoding& encoding = layout_.columns[column].form.encoding;
  float single = 0;
  if (encoding.storage == Storage::IeeeReal && encoding.bytes() == sizeof single) {
    if (std::from_chars(plain.data(), plain.data() + plain.size(), single).ec != std::errc()) return "is out of range";
    value = single;
  }
  return storeCell(Cell::ofReal(value), column);
}

EntryEncoder::Complaint EntryEncoder::storeCell(const Cell& cell, std::size_t column) {
  if (codecs_[column]->rebuild(cell, entry_) != Fit::Impossible) return std::nullopt;
  return fmt::format("does not fit the type {}", layout_.columns[column].typeText);
}

void EntryEncoder::reportDoubts(const std::string& file, Findings& findings) const {
  for (const auto& [doubt, count] : doubts_) {
    findings.add({kDoubtfulValues,
                  {.set = import_.set().name, .item = layout_.columns[doubt.first].name},
                  fmt::format("on {} of {} it {}", counted(count, "line"), file, doubt.second),
                  count});
  }
}

}  // namespace tf::imports
