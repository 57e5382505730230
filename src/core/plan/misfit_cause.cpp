#include "core/plan/misfit_cause.h"

#include <cmath>

#include "core/values/charset.h"
#include "core/values/codec.h"
#include "core/values/date_time.h"
#include "core/values/decimal_text.h"

namespace tf {
namespace {

MisfitCause causeOfInexact(const Encoding& encoding, const Cell& cell) {
  if (cell.isNull() || encoding.storage == Storage::Binary) return MisfitCause::Spelling;
  if (encoding.conversion.isDate()) return MisfitCause::LackingTime;
  if (encoding.storage == Storage::Text) {
    const bool hasAll = Charset::named(encoding.conversion.charset).fromUtf8(cell.text()).has_value();
    return hasAll ? MisfitCause::Spelling : MisfitCause::LackingCharacter;
  }
  const bool isReal = encoding.storage == Storage::IeeeReal || encoding.storage == Storage::HpReal;
  return isReal || encoding.conversion.scale > 0 || encoding.storage == Storage::Numeral ? MisfitCause::Rounded
                                                                                         : MisfitCause::Spelling;
}

bool fitsAlone(const StoredForm& form, const Cell& cell) {
  ByteBuffer bytes(form.encoding.bytes());
  return makeCodec(form.encoding)->encode(cell, form.style, bytes) != Fit::Impossible;
}

MisfitCause causeOfImpossible(const StoredForm& form, const Cell& cell) {
  const Encoding& encoding = form.encoding;
  if (cell.isNull()) return MisfitCause::Null;
  if (form.condition && fitsAlone(form, cell)) return MisfitCause::UnmetCondition;
  if (encoding.conversion.isDate()) return parseIso(cell.text()) ? MisfitCause::DateOutOfRange : MisfitCause::OtherKind;
  if (encoding.storage == Storage::Text || encoding.storage == Storage::Binary) {
    const Cell::Kind wanted = encoding.storage == Storage::Text ? Cell::Kind::Text : Cell::Kind::Binary;
    return cell.kind() == wanted ? MisfitCause::TooLong : MisfitCause::OtherKind;
  }
  if (std::isinf(cell.real())) return MisfitCause::OutOfRange;
  const std::optional<Unscaled> number = unscaledSqlValue(cell, 0);
  const bool isFractionInWholeItem = number && number->fit != Fit::Exact && encoding.conversion.scale == 0;
  return number && !isFractionInWholeItem ? MisfitCause::OutOfRange : MisfitCause::OtherKind;
}

}  // namespace

MisfitCause causeOfMisfit(const StoredForm& form, const Cell& cell, Fit fit) {
  return fit == Fit::Impossible ? causeOfImpossible(form, cell) : causeOfInexact(form.encoding, cell);
}

}  // namespace tf
