#include "core/transfer/row_maker.h"

#include "core/plan/catalog_rows.h"

namespace tf {

unsigned RowMaker::write(RecordNumber record, Bytes entry, SequenceNumber sequence,
                         std::span<const std::int64_t> places) {
  const std::span<Cell> row = codec_.decode(entry);
  unsigned keptValues = 0;
  for (const UnusualValue& value : codec_.unusual()) {
    const Outcome kept = row[value.column].isNull() ? Outcome::NullAndKept : Outcome::Kept;
    tally_.add(value.column, value.reason, value.mustBeKept ? kept : Outcome::UsualNull, record, value.stored);
    if (!value.mustBeKept) continue;
    writeKeptValue(table_, sequence, value, false, kept_);
    ++keptValues;
  }
  for (std::size_t i = 0; i < table_.links.size(); ++i) {
    if (const std::optional<ColumnIndex>& column = table_.links[i].placeColumn)
      row[*column] = Cell::ofInteger(places[i]);
  }
  row[sequenceColumn_] = Cell::ofInteger(raw(sequence));
  rows_.write(row);
  return keptValues;
}

void writeKeptValue(const Table& table, SequenceNumber sequence, const UnusualValue& value, bool heldAsZero,
                    RowWriter& kept) {
  kept.write(std::array{cellOf(table.name), cellOf(sequence), cellOf(table.columns[value.column].name),
                        cellOf(kDepartureNames.of(value.reason)), cellOf(heldAsZero), Cell::ofBinary(value.stored)});
}

void writeReject(const Table& table, RecordNumber record, Bytes bytes, SequenceNumber after, std::string_view reason,
                 RowWriter& rejects) {
  rejects.write(std::array{cellOf(table.name), cellOf(record), cellOf(after), cellOf(reason), Cell::ofBinary(bytes)});
}

}  // namespace tf
