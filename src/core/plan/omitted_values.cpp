#include "core/plan/omitted_values.h"

namespace tf {
namespace {

bool holdsNumbers(const Encoding& encoding) {
  return !encoding.conversion.isDate() && encoding.storage != Storage::Text && encoding.storage != Storage::Binary;
}

// A column with a condition must be NULL in the rows that do not meet it, and so can have no default.
bool needsZeroDefault(const Table& table, ColumnIndex index) {
  const Column& column = table.columns[index];
  return column.role == ColumnRole::Data && column.nullable && !table.isKeyOrLink(index) && !column.stored.condition &&
         holdsNumbers(column.stored.encoding);
}

bool meansNoDate(const StoredForm& form, Bytes bytes) {
  const Departure reason = ColumnCodec(form).explain(bytes);
  return reason == Departure::NoDate || reason == Departure::AllBlanks || reason == Departure::AllNuls;
}

// Where a column has no default, an omitted value is NULL and reads as these bytes. So they must be what a program
// would store for "nothing", unless the column has never had anything else.
ByteBuffer nullBytesFor(const StoredForm& form, const ColumnProfile& profile) {
  ByteBuffer usual = profile.usualNullBytes(form.encoding);
  if (usual.empty() || profile.nulls() == profile.seen()) return usual;
  if (form.encoding.conversion.isDate() && !meansNoDate(form, usual)) return emptyBytesOf(form.encoding);
  // With no usual bytes, those of every NULL from the source are kept, and any other NULL reads as zero.
  if (form.condition && holdsNumbers(form.encoding)) usual.clear();
  return usual;
}

}  // namespace

void settleNulls(Table& table, ColumnIndex index, const ColumnProfile& profile) {
  Column& column = table.columns[index];
  column.stored.nullBytes = nullBytesFor(column.stored, profile);
  column.defaultsToZero = needsZeroDefault(table, index);
}

void defaultNumbersToZero(Table& table) {
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) table.columns[i].defaultsToZero = needsZeroDefault(table, i);
}

void defaultNumbersToZero(Plan& plan) {
  for (Table& table : plan.tables) defaultNumbersToZero(table);
}

}  // namespace tf
