#include <algorithm>
#include <mutex>
#include <numeric>
#include <unordered_map>

#include "transfer/content_digest.h"
#include "transfer/entry_match.h"
#include "transfer/sync/chain_places.h"
#include "transfer/sync/set_changes.h"
#include "transfer/table_pieces.h"

namespace tf {
namespace {

// A path with a column for its places. The vectors are by record number, and threads fill different parts of them.
struct ComparedPath {
  std::size_t link = 0;
  ColumnIndex placeColumn = 0;
  FieldExtent search;
  // The hash of the entry's key, with its lowest bit set. Zero for a free record.
  std::vector<std::uint64_t> chainOf;
  std::vector<HeldPlace> places;
  std::vector<bool> moved;
};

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

// Two keys with one hash are numbered as one chain, which keeps the order of each.
void renumberPath(ComparedPath& path, const ChainNumbers& chains) {
  std::unordered_map<std::uint64_t, std::uint32_t> numberOfChain;
  std::vector<std::uint32_t> ends{0};
  for (std::uint64_t& chain : path.chainOf) {
    if (chain == 0) continue;
    chain = numberOfChain.try_emplace(chain, ends.size()).first->second;
    if (chain == ends.size()) ends.push_back(0);
    ++ends[chain];
  }
  struct Member {
    std::uint32_t wanted;
    HeldPlace held;
    RecordNumber record;
  };
  std::vector<Member> members(std::accumulate(ends.begin(), ends.end(), std::size_t{0}));
  std::exclusive_scan(ends.begin(), ends.end(), ends.begin(), 0U);
  for (std::uint32_t i = 0; i < path.chainOf.size(); ++i) {
    if (path.chainOf[i] == 0) continue;
    const ChainPlace wanted = chains.place(numberAt<PathNumber>(path.link), RecordNumber{i});
    members[ends[path.chainOf[i]]++] = {static_cast<std::uint32_t>(raw(wanted)), path.places[i], RecordNumber{i}};
  }
  path.chainOf = std::vector<std::uint64_t>();
  std::vector<HeldPlace> places;
  for (std::size_t i = 1; i < ends.size(); ++i) {
    const std::span<Member> chain = std::span(members).subspan(ends[i - 1], ends[i] - ends[i - 1]);
    std::sort(chain.begin(), chain.end(), [](const Member& a, const Member& b) { return a.wanted < b.wanted; });
    places.resize(chain.size());
    std::transform(chain.begin(), chain.end(), places.begin(), [](const Member& member) { return member.held; });
    if (!renumberChain(places)) continue;
    for (std::size_t k = 0; k < chain.size(); ++k) {
      if (places[k] == chain[k].held) continue;
      path.places[raw(chain[k].record)] = places[k];
      path.moved[raw(chain[k].record)] = true;
    }
  }
}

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
