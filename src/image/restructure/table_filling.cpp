#include "image/restructure/table_filling.h"

#include "core/target/catalog.h"
#include "core/transfer/content_digest.h"
#include "core/transfer/row_maker.h"
#include "image/emulator/store/sql_writer/row_image.h"
#include "image/migration/set_source.h"

namespace tf {
namespace {

void writeRejectedEntries(const LiveTable& live, const std::vector<RejectedEntry>& rejects) {
  const std::unique_ptr<RowWriter> writer =
      Catalog(live.dialect, live.connection, live.schema).writer(CatalogTable::Reject);
  for (const RejectedEntry& reject : rejects)
    writeReject(live.table, reject.record, reject.entry, reject.after, kRepeatedKeyReason, *writer);
  writer->finish();
}

}  // namespace

FilledTable fillTable(const LiveTable& live, const ConvertedSet& set, Progress& progress) {
  const Table& table = live.table;
  const std::unique_ptr<RowWriter> rows =
      live.connection.bulkLoad(live.dialect.qualified(live.schema, table), table, TableAge::Existing);
  const std::unique_ptr<RowWriter> kept =
      Catalog(live.dialect, live.connection, live.schema).writer(CatalogTable::Kept);
  const ColumnIndex sequenceColumn = table.sequenceColumn();
  RowCodec codec(table);
  std::vector<Cell> cells(table.columns.size());
  FilledTable filled;
  ContentSum sum;
  std::size_t turn = 0;
  ProgressTicker ticker(progress);
  set.entries.forEach([&](const SpooledEntry& spooled) {
    // As libot would store it, since libot may have: it alone holds bytes that are no number as 0.
    const RowImage image = imageOf(table, codec, spooled.entry);
    for (ColumnIndex i = 0; i < cells.size(); ++i) cells[i] = image.values[i].cell();
    cells[sequenceColumn] = Cell::ofInteger(raw(spooled.sequence));
    sum.addEntry(spooled.sequence, hashBytes(spooled.entry));
    for (std::size_t i = 0; i < table.links.size(); ++i) {
      const std::optional<ColumnIndex>& column = table.links[i].placeColumn;
      if (!column) continue;
      const std::int64_t place = set.newPlaces[i].empty() ? spooled.places[i] : set.newPlaces[i][turn];
      cells[*column] = Cell::ofInteger(place);
      sum.addPlace(spooled.sequence, i, place);
      filled.highestPlace = std::max(filled.highestPlace, place);
    }
    rows->write(cells);
    for (const auto& [value, reason] : image.kept)
      writeKeptValue(table, spooled.sequence, {value.column, value.bytes, reason, true}, value.heldAsZero, *kept);
    filled.keptValues += image.kept.size();
    ++turn;
    ticker.tick();
  });
  rows->finish();
  kept->finish();
  writeRejectedEntries(live, set.rejects);
  filled.digest = sum.digest();
  return filled;
}

}  // namespace tf
