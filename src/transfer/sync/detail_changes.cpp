#include <algorithm>
#include <mutex>

#include "transfer/content_digest.h"
#include "transfer/entry_match.h"
#include "transfer/sync/compared_path.h"
#include "transfer/sync/set_changes.h"
#include "transfer/table_pieces.h"

namespace tf {
namespace {

struct DetailState {
  std::vector<Change> changeOf;
  std::vector<ComparedPath> paths;
};

class PieceComparison final : public EntryMatches {
 public:
  PieceComparison(const Table& table, DetailState& state) : table_(table), state_(state), values_(table) {}

  void inBoth(RecordNumber record, Bytes entry, const TargetRows& row) override {
    const std::uint64_t hash = note(record, entry);
    const bool same = values_.differences(entry, row).empty();
    before.addRow(table_, row, same ? hash : hashBytes(row.entry()));
    if (!same) state_.changeOf[raw(record)] = Change::Changed;
    for (ComparedPath& path : state_.paths) {
      const std::int64_t place = row.row()[path.placeColumn].integer();
      if (place > 0 && place <= INT32_MAX && (same || sameBytes(path.search.in(entry), path.search.in(row.entry()))))
        path.places[raw(record)] = static_cast<HeldPlace>(place);
    }
  }

  void onlyInSource(RecordNumber record, Bytes entry) override {
    note(record, entry);
    state_.changeOf[raw(record)] = Change::Added;
  }

  void onlyInTarget(const TargetRows& row) override {
    before.addRow(table_, row, hashBytes(row.entry()));
    deletions.push_back(row.sequence());
  }

  ContentSum before;
  ContentSum after;
  std::vector<SequenceNumber> deletions;
  std::uint64_t entries = 0;

 private:
  std::uint64_t note(RecordNumber record, Bytes entry) {
    const std::uint64_t hash = hashBytes(entry);
    after.addEntry(SequenceNumber{raw(record)}, hash);
    for (ComparedPath& path : state_.paths) path.chainOf[raw(record)] = hashBytes(path.search.in(entry)) | 1;
    ++entries;
    return hash;
  }

  const Table& table_;
  DetailState& state_;
  ValueComparison values_;
};

DetailState emptyStateOf(const Model& model, const DataSet& detail, const Table& table) {
  const std::size_t records = detail.slots() + 1;
  DetailState state{std::vector<Change>(records)};
  for (std::size_t i = 0; i < table.links.size(); ++i) {
    const std::optional<ColumnIndex>& place = table.links[i].placeColumn;
    if (!place) continue;
    state.paths.push_back({i, *place, model.extent(detail.set(), detail.set().paths.at(i).searchField),
                           std::vector<std::uint64_t>(records), std::vector<HeldPlace>(records),
                           std::vector<bool>(records)});
  }
  return state;
}

void listWrites(const DetailState& state, std::size_t links, ContentSum& after, SetChanges& changes) {
  for (std::uint32_t record = 0; record < state.changeOf.size(); ++record) {
    const SequenceNumber sequence{record};
    Change change = state.changeOf[record];
    for (const ComparedPath& path : state.paths) {
      if (path.places[record] == HeldPlace::None) continue;
      after.addPlace(sequence, path.link, raw(path.places[record]));
      changes.highest = std::max(changes.highest, SequenceNumber{raw(path.places[record])});
      if (change == Change::None && path.moved[record]) change = Change::Relinked;
    }
    if (change == Change::None) continue;
    changes.counts.add(change);
    changes.highest = std::max(changes.highest, sequence);
    changes.writes.push_back({RecordNumber{record}, sequence});
    const std::size_t first = changes.places.size();
    changes.places.resize(first + links);
    for (const ComparedPath& path : state.paths) changes.places[first + path.link] = raw(path.places[record]);
  }
}

}  // namespace

SetChanges findDetailChanges(const Comparand& both, const Table& table,
                             const std::function<Connection&(std::size_t)>& connectionOf, const Job& job) {
  SourceRows rows(both.source, both.catalog.plan, table, job.findings, job.jobs);
  DetailState state = emptyStateOf(both.source.model(), rows.dataSet(), table);
  SetChanges changes{.highest = table.lastSequence};
  ContentSum before;
  ContentSum after;
  std::uint64_t entries = 0;
  std::mutex mutex;
  forEachPiece(rows, job.jobs, [&](SourceRows& part, const SequenceRange& range, std::size_t worker) {
    PieceComparison piece(table, state);
    matchDetails(part, {connectionOf(worker), both.dialect, both.catalog.schema, table}, piece, job.progress, range);
    const std::scoped_lock lock(mutex);
    before += piece.before;
    after += piece.after;
    entries += piece.entries;
    changes.deletions.insert(changes.deletions.end(), piece.deletions.begin(), piece.deletions.end());
  });
  runInParallel(job.jobs, state.paths.size(),
                [&](std::size_t i, std::size_t /*worker*/) { renumberPath(state.paths[i], rows.chains()); });
  listWrites(state, table.links.size(), after, changes);
  changes.counts.unchanged = entries - changes.writes.size();
  changes.counts.deleted = changes.deletions.size();
  changes.digestBefore = before.digest();
  changes.digestAfter = after.digest();
  for (std::size_t i = 0; i < table.links.size(); ++i)
    changes.hasOrphans.push_back(rows.chains().orphans(numberAt<PathNumber>(i)) > 0);
  return changes;
}

}  // namespace tf
