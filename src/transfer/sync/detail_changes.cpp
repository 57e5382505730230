#include <algorithm>
#include <mutex>

#include "transfer/content_digest.h"
#include "transfer/entry_match.h"
#include "transfer/sync/column_strain.h"
#include "transfer/sync/compared_path.h"
#include "transfer/sync/set_changes.h"
#include "transfer/table_pieces.h"

namespace tf {
namespace {

// A row that has moved needs another key or place.
enum class RowDifference : std::uint8_t { None, Places, Values, ValuesAndMoved, Missing };

struct DetailState {
  // By record number.
  std::vector<RowDifference> differences;
  std::vector<ComparedPath> paths;
  // One for each link.
  std::vector<FieldExtent> searchFields;
};

class PieceComparison final : public EntryMatches {
 public:
  PieceComparison(const Table& table, DetailState& state)
      : strain(table), table_(table), state_(state), values_(table) {}

  void inBoth(RecordNumber record, Bytes entry, const TargetRows& row) override {
    const bool same = values_.differences(entry, row).empty();
    const auto keeps = [&](const FieldExtent& key) { return same || sameBytes(key.in(entry), key.in(row.entry())); };
    // What an unchanged row adds to the digests is worked out once for both.
    ContentSum kept;
    bool keepsPlaces = true;
    for (ComparedPath& path : state_.paths) {
      const std::int64_t place = row.row()[path.placeColumn].integer();
      if (place <= 0 || place > INT32_MAX || !keeps(path.search)) {
        keepsPlaces = false;
        continue;
      }
      path.places[raw(record)] = static_cast<HeldPlace>(place);
      kept.addPlace(SequenceNumber{raw(record)}, path.link, place);
    }
    note(record, entry, kept);
    if (same && keepsPlaces && row.misfits().empty()) {
      before += kept;
    } else {
      before.addRow(table_, row, hashBytes(row.entry()));
    }
    if (same) return;
    const bool keepsKeys = row.misfits().empty() && std::ranges::all_of(state_.searchFields, keeps);
    differs(record, entry, keepsKeys ? RowDifference::Values : RowDifference::ValuesAndMoved);
  }

  void onlyInSource(RecordNumber record, Bytes entry) override {
    ContentSum nothingKept;
    note(record, entry, nothingKept);
    differs(record, entry, RowDifference::Missing);
  }

  void onlyInTarget(const TargetRows& row) override {
    before.addRow(table_, row, hashBytes(row.entry()));
    deletions.push_back(row.sequence());
  }

  ContentSum before;
  ContentSum after;
  StrainWatch strain;
  std::vector<SequenceNumber> deletions;
  std::uint64_t entries = 0;

 private:
  void note(RecordNumber record, Bytes entry, ContentSum& sum) {
    sum.addEntry(SequenceNumber{raw(record)}, hashBytes(entry));
    after += sum;
    ++entries;
  }

  void differs(RecordNumber record, Bytes entry, RowDifference difference) {
    state_.differences[raw(record)] = difference;
    strain.see(entry);
  }

  const Table& table_;
  DetailState& state_;
  ValueComparison values_;
};

DetailState emptyStateOf(const Model& model, const DataSet& detail, const Table& table) {
  const std::size_t records = detail.slots() + 1;
  DetailState state{std::vector<RowDifference>(records)};
  for (std::size_t i = 0; i < table.links.size(); ++i) {
    state.searchFields.push_back(model.extent(detail.set(), detail.set().paths.at(i).searchField));
    if (const std::optional<ColumnIndex>& place = table.links[i].placeColumn)
      state.paths.push_back({i, *place, state.searchFields.back(), std::vector<HeldPlace>(records)});
  }
  return state;
}

void noteMoves(DetailState& state) {
  for (const ComparedPath& path : state.paths) {
    for (const RecordNumber record : path.moved) {
      RowDifference& difference = state.differences[raw(record)];
      if (difference == RowDifference::None) difference = RowDifference::Places;
      if (difference == RowDifference::Values) difference = RowDifference::ValuesAndMoved;
    }
  }
}

std::pair<Change, WriteKind> writeFor(RowDifference difference) {
  if (difference == RowDifference::Missing) return {Change::Added, WriteKind::Insert};
  if (difference == RowDifference::Places) return {Change::Relinked, WriteKind::Move};
  return {Change::Changed, difference == RowDifference::Values ? WriteKind::Edit : WriteKind::Move};
}

void listWrites(const DetailState& state, SetChanges& changes) {
  for (const ComparedPath& path : state.paths)
    changes.highest = std::max(changes.highest, SequenceNumber{raw(std::ranges::max(path.places))});
  for (std::uint32_t record = 0; record < state.differences.size(); ++record) {
    if (state.differences[record] == RowDifference::None) continue;
    const SequenceNumber sequence{record};
    const auto [change, kind] = writeFor(state.differences[record]);
    changes.counts.add(change);
    changes.highest = std::max(changes.highest, sequence);
    changes.writes.push_back({RecordNumber{record}, sequence, kind});
    const std::size_t first = changes.places.size();
    changes.places.resize(first + state.searchFields.size());
    for (const ComparedPath& path : state.paths) changes.places[first + path.link] = raw(path.places[record]);
  }
}

}  // namespace

SetChanges findDetailChanges(const Comparand& both, const Table& table, const ConnectionOf& connectionOf,
                             const Job& job) {
  SourceRows rows(both.source, both.catalog.plan, table, job.findings, job.jobs);
  DetailState state = emptyStateOf(both.source.model(), rows.dataSet(), table);
  SetChanges changes{.highest = table.lastSequence};
  ContentSum before;
  ContentSum after;
  std::uint64_t entries = 0;
  std::mutex mutex;
  forEachPiece(rows, job.jobs, [&](SourceRows& part, const SequenceRange& range, std::size_t worker) {
    PieceComparison piece(table, state);
    matchDetails(part, both.liveOf(table, connectionOf(worker)), piece, job.progress, range);
    const std::scoped_lock lock(mutex);
    before += piece.before;
    after += piece.after;
    entries += piece.entries;
    changes.strainsColumns |= piece.strain.sawStrain();
    changes.deletions.insert(changes.deletions.end(), piece.deletions.begin(), piece.deletions.end());
  });
  renumberPaths(state.paths, rows.dataSet(), rows.chains(), job.jobs);
  for (const ComparedPath& path : state.paths) after += path.gain;
  noteMoves(state);
  listWrites(state, changes);
  changes.counts.unchanged = entries - changes.writes.size();
  changes.counts.deleted = changes.deletions.size();
  changes.digestBefore = before.digest();
  changes.digestAfter = after.digest();
  for (std::size_t i = 0; i < table.links.size(); ++i)
    changes.hasOrphans.push_back(rows.chains().orphans(numberAt<PathNumber>(i)) > 0);
  return changes;
}

}  // namespace tf
