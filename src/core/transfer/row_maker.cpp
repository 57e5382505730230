#include "core/transfer/row_maker.h"

#include "image/mapping/plan_draft.h"

namespace tf {

unsigned RowMaker::write(RecordNumber record, Bytes entry, SequenceNumber sequence,
                         std::span<const std::int64_t> places) {
  const std::span<Cell> row = codec_.decode(entry);
  unsigned keptValues = 0;
  for (const UnusualValue& value : codec_.unusual()) {
    const Outcome kept = row[value.column].isNull() ? Outcome::NullAndKept : Outcome::Kept;
    tally_.add(value.column, value.reason, value.mustBeKept ? kept : Outcome::UsualNull, record, value.stored);
    if (!value.mustBeKept) continue;
    kept_.write(std::array{
        Cell::ofText(table_.name), Cell::ofInteger(raw(sequence)), Cell::ofText(table_.columns[value.column].name),
        Cell::ofText(kDepartureNames.of(value.reason)), Cell::ofInteger(0), Cell::ofBinary(value.stored)});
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

void writeReject(const Table& table, RecordNumber record, Bytes entry, SequenceNumber after, RowWriter& rejects) {
  rejects.write(std::array{Cell::ofText(table.name), Cell::ofInteger(raw(record)), Cell::ofInteger(raw(after)),
                           Cell::ofText("repeated key"), Cell::ofBinary(entry)});
}

Finding rejectRepeat(const Model& model, const Table& table, const RepeatedKey& repeat, Bytes entry,
                     SequenceNumber after, RowWriter& rejects) {
  writeReject(table, repeat.record, entry, after, rejects);
  return findingOfRepeat(model, table, repeat, entry);
}

Finding findingOfRepeat(const Model& model, const Table& table, const RepeatedKey& repeat, Bytes entry) {
  const Set& set = model.set(setOf(table));
  const std::string key = describeValue(model.item(set, set.keyField), model.extent(set, set.keyField).in(entry));
  return {kRepeatedKey,
          {set.name, raw(repeat.record)},
          fmt::format("its key {} repeats that of record {}, so the entry is kept whole in OT_REJECT", key,
                      repeat.original)};
}

}  // namespace tf
