#include "image/restructure/chain_numbering.h"

#include "core/base/record_sorter.h"
#include "core/plan/column_codec.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

// Sorts records of the key, what the chain is sorted by, the old place and the entry's turn in the spool.
void numberPath(const Model& model, const Table& table, std::size_t index, ConvertedSet& set) {
  constexpr std::size_t kNumberBytes = 8;
  constexpr std::uint64_t kSignBit = std::uint64_t{1} << 63;
  const Set& detail = model.set(setOf(table));
  const Path& path = detail.paths[index];
  const FieldExtent search = model.extent(detail, path.searchField);
  // TurboIMAGE sorts by the sort item and all that follows it in the entry.
  const std::size_t sortedFrom = path.sortField && set.chains[index] == ChainState::NeedsSorting
                                     ? model.extent(detail, *path.sortField).offset
                                     : table.recordBytes;
  ByteBuffer record(search.size + table.recordBytes - sortedFrom + 2 * kNumberBytes);
  const MutableBytes numbers = MutableBytes(record).last(2 * kNumberBytes);
  RecordSorter sorter(record.size());

  // To the unique index a chain is one SQL value, however its bytes are spelled.
  ColumnCodec key(table.columns[table.links[index].column].stored);
  ColumnCodec usual(table.columns[table.links[index].column].stored);
  ByteBuffer respelled(table.recordBytes);
  std::uint64_t turn = 0;
  set.entries.forEach([&](const SpooledEntry& spooled) {
    const bool isRespelled = usual.rebuild(key.valueIn(spooled.entry), respelled) == Fit::Exact;
    copyBytes(search.in(isRespelled ? Bytes(respelled) : spooled.entry), record);
    copyBytes(spooled.entry.subspan(sortedFrom), MutableBytes(record).subspan(search.size));
    storeBigEndian(numbers.first(kNumberBytes), static_cast<std::uint64_t>(spooled.places[index]) ^ kSignBit);
    storeBigEndian(numbers.last(kNumberBytes), turn++);
    sorter.add(record);
  });

  std::vector<std::uint32_t>& places = set.newPlaces[index];
  places.resize(set.entries.size());
  ByteBuffer chain;
  std::uint32_t place = 0;
  sorter.drain([&](Bytes sorted) {
    if (!sameBytes(chain, sorted.first(search.size))) {
      chain = copyOf(sorted.first(search.size));
      place = 0;
    }
    places[loadBigEndian(sorted.last(kNumberBytes))] = ++place;
    set.differs |= (loadBigEndian(sorted.last(2 * kNumberBytes).first(kNumberBytes)) ^ kSignBit) != place;
  });
}

}  // namespace

void numberChains(const Model& model, const Table& table, ConvertedSet& set) {
  for (std::size_t i = 0; i < table.links.size(); ++i) {
    if (table.links[i].placeColumn && set.chains[i] != ChainState::Intact) numberPath(model, table, i, set);
  }
}

}  // namespace tf
