#include "image/restructure/converted_set.h"

#include "core/base/error.h"
#include "core/base/record_sorter.h"
#include "core/base/scratch_folder.h"
#include "core/plan/column_codec.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

Error spoolFailure() {
  return outputError("cannot keep the converted entries in a temporary file: {}; TMPDIR can name another folder",
                     systemCause());
}

// The folder is removed while the file is open, so no copy of the data outlives the program.
std::FILE* openSpoolFile() {
  const ScratchFolder folder({});
  std::FILE* file = std::fopen((folder.path() / "entries").c_str(), "w+be");
  if (file == nullptr) throw spoolFailure();
  return file;
}

// Sorts records of the key, what the chain is sorted by, the old place and the entry's position in the spool.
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

  // Keys in different bytes may be one SQL value, and so one chain to the unique index. Each is therefore sorted in its
  // column's usual form.
  ColumnCodec key(table.columns[table.links[index].column].stored);
  ColumnCodec usual(table.columns[table.links[index].column].stored);
  ByteBuffer respelled(table.recordBytes);
  std::uint64_t position = 0;
  set.entries.forEach([&](const SpooledEntry& spooled) {
    const bool isRespelled = usual.rebuild(key.valueIn(spooled.entry), respelled) == Fit::Exact;
    copyBytes(search.in(isRespelled ? Bytes(respelled) : spooled.entry), record);
    copyBytes(spooled.entry.subspan(sortedFrom), MutableBytes(record).subspan(search.size));
    storeBigEndian(numbers.first(kNumberBytes), static_cast<std::uint64_t>(spooled.places[index]) ^ kSignBit);
    storeBigEndian(numbers.last(kNumberBytes), position++);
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

EntrySpool::EntrySpool(std::size_t entryBytes, std::size_t paths)
    : entryBytes_(entryBytes), paths_(paths), file_(nullptr, &std::fclose) {}

void EntrySpool::add(const SpooledEntry& entry) {
  if (!file_) file_.reset(openSpoolFile());
  const auto put = [this](const void* data, std::size_t bytes) {
    if (bytes > 0 && std::fwrite(data, bytes, 1, file_.get()) != 1) throw spoolFailure();
  };
  put(&entry.sequence, sizeof entry.sequence);
  put(entry.places.data(), entry.places.size_bytes());
  put(entry.entry.data(), entry.entry.size());
  ++size_;
}

void EntrySpool::forEach(const std::function<void(const SpooledEntry&)>& visit) const {
  if (!file_) return;
  if (std::fflush(file_.get()) != 0 || std::fseek(file_.get(), 0, SEEK_SET) != 0) throw spoolFailure();
  std::vector<std::int64_t> numbers(1 + paths_);
  ByteBuffer entry(entryBytes_);
  for (std::uint64_t i = 0; i < size_; ++i) {
    if (std::fread(numbers.data(), sizeof(std::int64_t), numbers.size(), file_.get()) != numbers.size() ||
        std::fread(entry.data(), entry.size(), 1, file_.get()) != 1) {
      throw spoolFailure();
    }
    visit({SequenceNumber{numbers[0]}, std::span(numbers).subspan(1), entry});
  }
  if (std::fseek(file_.get(), 0, SEEK_END) != 0) throw spoolFailure();
}

void numberChains(const Model& model, const Table& table, ConvertedSet& set) {
  for (std::size_t i = 0; i < table.links.size(); ++i) {
    if (table.links[i].placeColumn && set.chains[i] != ChainState::Intact) numberPath(model, table, i, set);
  }
}

}  // namespace tf
