#include "image/restructure/item_conversion.h"

#include <algorithm>
#include <charconv>
#include <cmath>

#include "core/base/text.h"
#include "core/values/whole_number.h"

namespace tf {
namespace {

constexpr std::string_view kPadding{" \0", 2};

bool isPadding(Bytes bytes) { return asText(bytes).find_first_not_of(kPadding) == std::string_view::npos; }
bool isDecimal(Storage storage) { return storage == Storage::Packed || storage == Storage::Zoned; }
bool isReal(Storage storage) { return storage == Storage::IeeeReal || storage == Storage::HpReal; }
bool isBinaryInteger(const Item& item) { return item.type <= ItemType::K; }
Encoding withoutConversion(const Encoding& encoding) { return {encoding.storage, encoding.nibbles}; }

std::vector<ColumnCodec> subItemsOf(const Item& item, Storage storage) {
  std::vector<ColumnCodec> codecs;
  const std::size_t nibbles = item.subItemNibbles();
  for (std::size_t i = 0; i < item.count; ++i) codecs.emplace_back(StoredForm{{}, i * nibbles, {storage, nibbles}});
  return codecs;
}

bool padOrCut(Bytes from, MutableBytes to, std::uint8_t padding) {
  fillBytes(to, padding);
  const std::size_t shared = std::min(from.size(), to.size());
  copyBytes(from.first(shared), to);
  return isPadding(from.subspan(shared));
}

// A number that was written without a sign, or behind blanks, stays so.
Style styleOf(const Reading& reading) {
  for (const Style style : {Style::Plain, Style::Unsigned, Style::BlankLed, Style::BlankLedUnsigned}) {
    if (reading.styles.has(style)) return style;
  }
  return Style::Plain;
}

std::string spelled(const Cell& number) {
  return number.kind() == Cell::Kind::Text ? std::string(number.text()) : describe(number);
}

std::string wholeText(double value) { return fmt::format("{:.0f}", std::round(value) + 0.0); }

std::optional<double> realIn(std::string_view text) {
  double value = 0;
  const auto [end, failure] = std::from_chars(text.begin(), text.end(), value);
  return failure == std::errc() && end == text.end() && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

}  // namespace

ItemForm::ItemForm(Item of, const ValueRule& rule) : item(std::move(of)), encoding(item.encoding()) {
  Encoding ruled{rule.storage.value_or(encoding.storage), encoding.nibbles};
  ruled.conversion.dateFormat = rule.dateFormat.value_or("");
  ruled.conversion.pivot = rule.pivot.value_or(kDefaultPivot);
  if (ruled.storage != Storage::Numeral && !whyUnusable(ruled)) encoding = ruled;
}

ByteBuffer emptyValueOf(const Item& item) {
  ByteBuffer value(item.bytes());
  const ByteBuffer each = emptyBytesOf(item.encoding());
  for (ColumnCodec& place : subItemsOf(item, Storage::Binary)) place.rebuild(Cell::ofBinary(each), value);
  return value;
}

EmptinessTest::EmptinessTest(const ItemForm& form)
    : storage_(form.encoding.storage), subItems_(subItemsOf(form.item, storage_)) {}

bool EmptinessTest::isEmpty(Bytes value, std::size_t first) {
  for (std::size_t i = first; i < subItems_.size(); ++i) {
    const Bytes stored = subItems_[i].slice(value);
    const bool isEmpty = allBytesAre(stored, 0) || (storage_ == Storage::Text && isPadding(stored)) ||
                         (isDecimal(storage_) && (allBytesAre(value, ' ') || allBytesAre(stored, ' ') ||
                                                  isZero(subItems_[i].read(stored).cell)));
    if (!isEmpty) return false;
  }
  return true;
}

ItemConverter::ItemConverter(ItemForm from, ItemForm to)
    : from_(std::move(from)),
      to_(std::move(to)),
      empty_(emptyValueOf(to_.item)),
      emptiness_(from_),
      sources_(subItemsOf(from_.item, Storage::Binary)),
      places_(subItemsOf(to_.item, Storage::Binary)),
      reader_(makeCodec(
          {from_.encoding.storage == Storage::Text ? Storage::Zoned : from_.encoding.storage, from_.encoding.nibbles})),
      writer_(makeCodec(withoutConversion(to_.encoding))),
      subItem_(to_.encoding.bytes()),
      scratch_(scratchBytesFor(from_.encoding)) {
  const Conversion& old = from_.encoding.conversion;
  if (old.isDate() && to_.encoding.conversion.isDate() && old.dateFormat != to_.encoding.conversion.dateFormat) {
    dateReader_ = makeCodec(from_.encoding);
    dateWriter_ = makeCodec(to_.encoding);
  }
}

bool ItemConverter::convert(Bytes from, MutableBytes to) {
  // Where both the count and the length change, as from 2X10 to X30, the sub-items are taken as one string.
  if (from_.encoding.storage == Storage::Text && to_.encoding.storage == Storage::Text && !dateReader_ &&
      from_.item.count != to_.item.count && from_.item.length != to_.item.length) {
    return padOrCut(from, to, ' ');
  }
  copyBytes(empty_, to);
  bool isWhole = emptiness_.isEmpty(from, places_.size());
  for (std::size_t i = 0; i < std::min(sources_.size(), places_.size()); ++i) {
    isWhole &= convertSubItem(sources_[i].slice(from), subItem_);
    places_[i].rebuild(Cell::ofBinary(subItem_), to);
  }
  return isWhole;
}

bool ItemConverter::convertSubItem(Bytes from, MutableBytes to) {
  if (const Reading date = dateReader_ ? dateReader_->decode(from, scratch_) : Reading(); !date.cell.isNull()) {
    const Fit fit = dateWriter_->encode(date.cell, styleOf(date), to);
    if (fit == Fit::Impossible) copyBytes(emptyBytesOf(to_.encoding), to);
    return fit == Fit::Exact;
  }
  if (from_.encoding.storage == Storage::Binary || to_.encoding.storage == Storage::Binary)
    return betweenOddWidths(from, to);
  if (withoutConversion(from_.encoding) == withoutConversion(to_.encoding)) return padOrCut(from, to, 0);
  return to_.encoding.storage == Storage::Text ? toText(from, to) : toNumber(from, to);
}

bool ItemConverter::toText(Bytes from, MutableBytes to) {
  if (from_.encoding.storage == Storage::Text) return padOrCut(from, to, ' ');
  std::string text(asText(from));
  if (from_.encoding.storage == Storage::Zoned) {
    // A zoned number is text already, so it keeps its characters. Only leading zeros and blanks may go to make it fit.
    const std::size_t surplus = text.size() - std::min(text.size(), to.size());
    text.erase(0, std::min(surplus, text.find_first_not_of("0 ")));
  } else if (const Cell number = reader_->decode(from, scratch_).cell; !number.isNull()) {
    text = spelled(number);
  } else {
    return fromNoNumber(from, to);
  }
  if (padOrCut(asBytes(text), to, ' ')) return true;
  fillBytes(to, ' ');
  return false;
}

bool ItemConverter::toNumber(Bytes from, MutableBytes to) {
  const Reading reading = reader_->decode(from, scratch_);
  // An R4 can have more bits than the double that it is read as.
  const bool isRounded = reading.styles.bits() == 0 && reading.cell.real() != 0;
  if (!reading.cell.isNull()) return store(reading, to) && !isRounded;
  if (from_.encoding.storage != Storage::Text) return fromNoNumber(from, to);

  std::string text(trimmed(asText(from).substr(0, asText(from).find_last_not_of(kPadding) + 1)));
  if (text.ends_with('-') || text.ends_with('+')) text = text.back() + text.substr(0, text.size() - 1);
  if (text.starts_with('+')) text.erase(0, 1);
  if (WholeNumber(Cell::ofText(text)).fitIn(text.size()) != Fit::Impossible) return store({Cell::ofText(text), {}}, to);
  const std::optional<double> real =
      text.find_first_of("eE") == std::string::npos || isReal(to_.encoding.storage) ? realIn(text) : std::nullopt;
  // Text with a decimal point is read as a double, which would silently lose digits beyond its precision.
  const bool isTooLong = !isReal(to_.encoding.storage) && text.size() > std::numeric_limits<double>::digits10;
  return real && !isTooLong ? store({Cell::ofReal(*real), {}}, to) : fromNoNumber(from, to);
}

bool ItemConverter::store(const Reading& reading, MutableBytes to) {
  Cell value = reading.cell;
  std::string digits;
  bool isExact = true;
  if (isReal(to_.encoding.storage) && value.kind() != Cell::Kind::Real) {
    const WholeNumber whole(value);
    digits = fmt::format("{}{}", whole.isNegative() ? "-" : "", whole.digits().empty() ? "0" : whole.digits());
    value = Cell::ofReal(realIn(digits).value_or(0));
    isExact = wholeText(value.real()) == digits;
  } else if (!isReal(to_.encoding.storage) && value.kind() == Cell::Kind::Real) {
    isExact = std::round(value.real()) == value.real();
    digits = wholeText(value.real());
    value = Cell::ofText(digits);
  }
  const Fit fit = writer_->encode(value, styleOf(reading), to);
  if (fit == Fit::Impossible) copyBytes(emptyBytesOf(to_.encoding), to);
  // A whole number is inexact only in its spelling, as 007 is.
  return isExact && (isReal(to_.encoding.storage) ? fit == Fit::Exact : fit != Fit::Impossible);
}

bool ItemConverter::fromNoNumber(Bytes from, MutableBytes to) const {
  const Storage storage = to_.encoding.storage;
  copyBytes(emptyBytesOf(to_.encoding), to);
  if (isPadding(from)) {
    // Blanks or NULs mean that the value was never set. A packed or zoned item can hold them too, and so keeps them.
    if (isDecimal(storage) && to_.encoding.nibbles % 2 == 0) fillBytes(to, from[0]);
    return true;
  }
  // An item of the same type holds the bad digits too, if only leading zeros have to go.
  const Bytes kept = from.last(std::min(from.size(), to.size()));
  const bool hasRoom = allBytesAre(from.first(from.size() - kept.size()), storage == Storage::Zoned ? '0' : 0) &&
                       (kept.size() < to.size() || to_.encoding.nibbles % 2 == 0 || kept[0] <= 0x0F);
  if (!isDecimal(storage) || from_.encoding.storage != storage || !hasRoom) return false;
  copyBytes(kept, to.last(kept.size()));
  return true;
}

// One of the two has a width that no number has.
bool ItemConverter::betweenOddWidths(Bytes from, MutableBytes to) const {
  const bool hasText = from_.encoding.storage == Storage::Text || to_.encoding.storage == Storage::Text;
  if (isBinaryInteger(from_.item) && isBinaryInteger(to_.item) && !hasText) {
    const bool isNegative = from_.item.type != ItemType::K && from[0] >= 0x80;
    const std::uint8_t sign = isNegative ? 0xFF : 0;
    const std::size_t shared = std::min(from.size(), to.size());
    fillBytes(to, sign);
    copyBytes(from.last(shared), to.last(shared));
    const bool readsNegative = to_.item.type != ItemType::K && to[0] >= 0x80;
    if (allBytesAre(from.first(from.size() - shared), sign) && readsNegative == isNegative) return true;
  } else if (hasText || from_.encoding.storage == to_.encoding.storage) {
    const bool isWhole = padOrCut(from, to, to_.encoding.storage == Storage::Text ? ' ' : 0);
    return from_.encoding.storage == Storage::Text ? isWhole
                                                   : allBytesAre(from.subspan(std::min(from.size(), to.size())), 0);
  }
  copyBytes(emptyBytesOf(to_.encoding), to);
  return allBytesAre(from, 0);
}

}  // namespace tf
