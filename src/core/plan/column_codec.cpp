#include "core/plan/column_codec.h"

#include <algorithm>

#include "core/values/whole_number.h"

namespace tf {
namespace {

void copyNibbles(Bytes from, std::size_t fromNibble, MutableBytes to, std::size_t toNibble, std::size_t count) {
  const auto shiftAt = [](std::size_t nibble) { return nibble % 2 == 0 ? 4U : 0U; };
  for (std::size_t i = 0; i < count; ++i, ++fromNibble, ++toNibble) {
    const unsigned value = from[fromNibble / 2] >> shiftAt(fromNibble) & 15U;
    std::uint8_t& byte = to[toNibble / 2];
    byte = static_cast<std::uint8_t>((byte & ~(15U << shiftAt(toNibble))) | value << shiftAt(toNibble));
  }
}

}  // namespace

ColumnCodec::ColumnCodec(const StoredForm& form)
    : form_(form),
      codec_(makeCodec(form.encoding)),
      offset_(form.firstNibble / 2),
      size_(form.encoding.bytes()),
      aligned_(form.firstNibble % 2 == 0 && form.encoding.nibbles % 2 == 0),
      shifted_(aligned_ ? 0 : size_),
      scratch_(scratchBytesFor(form.encoding)) {
  if (form.condition)
    tested_ = std::make_unique<ColumnCodec>(StoredForm{{}, 2 * form.condition->offset, form.condition->encoding});
}

bool ColumnCodec::meetsCondition(Bytes record) {
  if (!form_.condition) return true;
  const Cell cell = tested_->read(tested_->slice(record)).cell;
  const std::string digits = cell.kind() == Cell::Kind::Integer ? std::to_string(cell.integer()) : "";
  const std::vector<std::string>& values = form_.condition->values;
  const bool listed =
      !cell.isNull() && std::count(values.begin(), values.end(), digits.empty() ? cell.text() : digits) > 0;
  return listed != form_.condition->negated;
}

Bytes ColumnCodec::shiftOut(Bytes record) {
  shifted_[0] = 0;
  copyNibbles(record, form_.firstNibble, shifted_, form_.encoding.nibbles % 2, form_.encoding.nibbles);
  return shifted_;
}

void ColumnCodec::store(Bytes stored, MutableBytes record) const {
  if (aligned_) {
    copyBytes(stored, record.subspan(offset_));
  } else {
    copyNibbles(stored, form_.encoding.nibbles % 2, record, form_.firstNibble, form_.encoding.nibbles);
  }
}

Fit ColumnCodec::rebuild(const Cell& cell, MutableBytes record) {
  if (cell.isNull()) {
    // A column with a condition takes NULL, even where its bytes can never read as one.
    store(form_.nullBytes.empty() ? emptyBytesOf(form_.encoding) : form_.nullBytes, record);
    if (!form_.nullBytes.empty()) return Fit::Exact;
    return form_.condition ? Fit::Inexact : Fit::Impossible;
  }
  const Fit fit = codec_->encode(cell, form_.style, aligned_ ? record.subspan(offset_, size_) : MutableBytes(shifted_));
  // Otherwise the previous record's bytes would stay there, and other columns' conditions would test them.
  if (fit == Fit::Impossible) {
    store(emptyBytesOf(form_.encoding), record);
  } else if (!aligned_) {
    store(shifted_, record);
  }
  return fit;
}

bool ColumnCodec::restore(Bytes kept, bool heldAsZero, const Cell& cell, MutableBytes record) {
  if (kept.size() != size_) return false;
  const Cell keptFor = read(kept).cell;
  const bool applies = heldAsZero ? keptFor.isNull() && (isZero(cell) || cell == Cell::ofReal(0)) : keptFor == cell;
  if (applies) store(kept, record);
  return applies;
}

}  // namespace tf
