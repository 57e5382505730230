#include <algorithm>
#include <mutex>

#include "core/transfer/content_digest.h"
#include "core/transfer/record_match.h"
#include "image/migration/set_source.h"
#include "image/sync/compared_path.h"
#include "image/sync/set_changes.h"
#include "image/sync/wider_plan.h"
#include "rootfile/chains/chain_disorder.h"

namespace tf {
namespace {

// The comparison of rows finds the first four, and that of chains the others.
enum class RowDifference : std::uint8_t { None, Values, Keys, Missing, Places, ValuesAndPlaces };

struct DetailState {
  // By record number.
  std::vector<RowDifference> differences;
  std::vector<ComparedPath> paths;
  // One for each link.
  std::vector<FieldExtent> searchFields;
  // The table's digest after the sync, without the paths' moves.
  ContentSum after;
};

class PieceComparison final : public RecordMatches {
 public:
  PieceComparison(const Table& table, DetailState& state)
      : widening(table), table_(table), state_(state), values_(table) {}

  void inBoth(const SourceRecord& stored, const TargetRows& row) override {
    const RecordNumber record = stored.number;
    const Bytes entry = stored.bytes;
    const bool same = values_.agree(entry, row);
    const auto keeps = [&](const FieldExtent& key) { return same || sameBytes(key.in(entry), key.in(row.entry())); };
    // An unchanged row adds the same to the digests before and after, so that is worked out once.
    ContentSum kept;
    bool keepsPlaces = true;
    for (ComparedPath& path : state_.paths) {
      const std::int64_t place = row.row()[path.placeColumn].integer();
      if (place <= 0 || place > INT32_MAX || !keeps(path.search)) {
        keepsPlaces = false;
        continue;
      }
      path.places[raw(record)] = static_cast<StoredPlace>(place);
      kept.addPlace(SequenceNumber{raw(record)}, path.link, place);
    }
    note(stored, kept);
    if (same && keepsPlaces) {
      before += kept;
    } else {
      before.addRow(table_, row, hashBytes(row.entry()));
    }
    if (same) return;
    const bool keepsKeys = keepsPlaces && row.misfits().empty() && std::ranges::all_of(state_.searchFields, keeps);
    differs(record, entry, keepsKeys ? RowDifference::Values : RowDifference::Keys);
  }

  void onlyInSource(const SourceRecord& stored) override {
    ContentSum nothingKept;
    note(stored, nothingKept);
    differs(stored.number, stored.bytes, RowDifference::Missing);
  }

  void onlyInTarget(const TargetRows& row) override {
    before.addRow(table_, row, hashBytes(row.entry()));
    deletions.push_back(row.sequence());
  }

  RecordSum source;
  ContentSum before;
  ContentSum after;
  WideningCheck widening;
  std::vector<SequenceNumber> deletions;

 private:
  void note(const SourceRecord& stored, ContentSum& sum) {
    source.add(stored);
    sum.addEntry(stored.sequence, hashBytes(stored.bytes));
    after += sum;
  }

  void differs(RecordNumber record, Bytes entry, RowDifference difference) {
    state_.differences[raw(record)] = difference;
    widening.see(entry);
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
      state.paths.push_back({i, *place, state.searchFields.back(), std::vector<StoredPlace>(records)});
  }
  return state;
}

void noteMoves(DetailState& state) {
  for (const ComparedPath& path : state.paths) {
    for (const RecordNumber record : path.moved) {
      RowDifference& difference = state.differences[raw(record)];
      if (difference == RowDifference::None) difference = RowDifference::Places;
      if (difference == RowDifference::Values) difference = RowDifference::ValuesAndPlaces;
    }
  }
}

void addWrite(const DetailState& state, std::uint32_t record, Batch& batch) {
  batch.writes.push_back({RecordNumber{record}, SequenceNumber{record}});
  const std::size_t first = batch.places.size();
  batch.places.resize(first + state.searchFields.size());
  for (const ComparedPath& path : state.paths) batch.places[first + path.link] = raw(path.places[record]);
}

Change changeOf(RowDifference difference) {
  if (difference == RowDifference::Missing) return Change::Added;
  return difference == RowDifference::Places ? Change::Relinked : Change::Changed;
}

void listMovesAndInserts(const DetailState& state, SetChanges& changes) {
  for (std::uint32_t record = 0; record < state.differences.size(); ++record) {
    const RowDifference difference = state.differences[record];
    if (difference == RowDifference::None) continue;
    changes.counts.add(changeOf(difference));
    changes.highest = std::max(changes.highest, SequenceNumber{record});
    if (difference != RowDifference::Values)
      addWrite(state, record, difference == RowDifference::Missing ? changes.inserts : changes.moves);
  }
}

void noteHighestPlace(const Table& table, const DetailState& state, SetChanges& changes) {
  for (const ComparedPath& path : state.paths) {
    if (!table.links[path.link].sortField)
      changes.highestPlace = std::max<std::int64_t>(changes.highestPlace, raw(std::ranges::max(path.places)));
  }
  if (table.placeSequenceName.empty())
    changes.highest = std::max(changes.highest, SequenceNumber{changes.highestPlace});
}

void followChains(const Source& source, const Table& table, DetailState& state, SetChanges& changes, const Job& job) {
  const SetNumber set = setOf(table);
  const ChainNumbers chains(source, set, job.findings, job.jobs);
  renumberPaths(state.paths, source.dataSet(set), chains, job.jobs);
  for (const ComparedPath& path : state.paths) state.after += path.gain;
  noteMoves(state);
  listMovesAndInserts(state, changes);
  noteHighestPlace(table, state, changes);
  changes.counts.unchanged = changes.source.records - changes.counts.differences();
  changes.counts.deleted = changes.deletions.size();
  changes.digestAfter = state.after.digest();
  const bool isAsPlanned = changes.digestBefore == table.contentDigest && changes.digestAfter == table.contentDigest;
  changes.links = table.links;
  for (std::size_t i = 0; i < table.links.size(); ++i) {
    const auto path = numberAt<PathNumber>(i);
    changes.links[i].hasOrphans = chains.orphans(path) > 0;
    if (table.links[i].sortField && !isAsPlanned)
      findDisorder(source, set, path, chains, job.jobs).noteIn(changes.links[i]);
  }
}

}  // namespace

SetChanges findDetailChanges(const ComparisonSides& sides, const Table& table, const ConnectionOf& connectionOf,
                             const Job& job) {
  const SetSource entries(sides.source, table);
  DetailState state = emptyStateOf(sides.source.model(), sides.source.dataSet(setOf(table)), table);
  SetChanges changes{.highest = table.lastSequence};
  ContentSum before;
  std::mutex mutex;
  forEachPiece(entries, job.jobs, [&](RecordCursor& part, const SequenceRange& range, std::size_t worker) {
    PieceComparison piece(table, state);
    matchBySequence(part, TargetRows(sides.liveOf(table, connectionOf(worker)), range), piece, job.progress);
    const std::scoped_lock lock(mutex);
    before += piece.before;
    state.after += piece.after;
    changes.source += piece.source;
    changes.mayNeedWidening |= piece.widening.mayNeedWidening();
    changes.deletions.insert(changes.deletions.end(), piece.deletions.begin(), piece.deletions.end());
  });
  changes.digestBefore = before.digest();
  for (std::uint32_t record = 0; record < state.differences.size(); ++record) {
    if (state.differences[record] == RowDifference::Values) addWrite(state, record, changes.edits);
  }
  changes.followChains = [&source = sides.source, table, state = std::move(state)](SetChanges& incomplete,
                                                                                   const Job& later) mutable {
    followChains(source, table, state, incomplete, later);
  };
  return changes;
}

}  // namespace tf
