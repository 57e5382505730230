#include "image/restructure/set_conversion.h"

#include <algorithm>
#include <unordered_set>

#include "core/plan/misfit_cause.h"
#include "core/transfer/content_digest.h"
#include "image/mapping/plan_draft.h"
#include "image/restructure/entry_conversion.h"

namespace tf {
namespace {

// Decides which entries a master has once its key or its paths have changed. It holds the master's keys in memory, and
// borrows all that it is given.
class MasterEntries {
 public:
  // The master's details must be among `sets` already.
  MasterEntries(const ChangeContext& change, SetNumber master, const ConvertedSets& sets, ConvertedSet& result);

  // False for an entry that is to have no row: it repeats a key, or nothing uses it.
  bool admit(Bytes entry, SequenceNumber row);
  // Adds the entries that the details still need.
  void finish();

 private:
  using KeyVisitor = std::function<void(std::string_view key, SequenceNumber row)>;
  void forEachKeyOn(const DetailPath& path, const KeyVisitor& visit) const;
  [[nodiscard]] bool mayHaveOrphans(const DetailPath& path) const;
  void provideFor(const DetailPath& path);

  const ChangeContext& change_;
  SetNumber number_;
  const Set& set_;
  FieldExtent key_;
  const ConvertedSets& sets_;
  ConvertedSet& result_;
  // The set was an automatic master, so its entries say nothing that its details do not.
  bool wasAutomatic_;
  // Only for an automatic master whose details all have tables.
  std::optional<std::unordered_set<std::string>> used_;
  std::unordered_set<std::string> present_;
  std::vector<ByteBuffer> repeats_;
  RowTally repeated_;
  RowTally unused_;
};

MasterEntries::MasterEntries(const ChangeContext& change, SetNumber master, const ConvertedSets& sets,
                             ConvertedSet& result)
    : change_(change),
      number_(master),
      set_(change.match.after().set(master)),
      key_(change.match.after().extent(set_, set_.keyField)),
      sets_(sets),
      result_(result),
      wasAutomatic_(change.match.keepsKey(master) && change.match.formerSet(master)->kind == SetKind::Automatic) {
  const std::vector<DetailPath> paths = pathsTo(change.match.after(), master);
  const auto isKnown = [&](const DetailPath& path) { return sets.contains(path.detail); };
  if (set_.kind != SetKind::Automatic || !std::ranges::all_of(paths, isKnown)) return;
  std::unordered_set<std::string>& used = used_.emplace();
  for (const DetailPath& path : paths)
    forEachKeyOn(path, [&](std::string_view key, SequenceNumber /*row*/) { used.emplace(key); });
}

void MasterEntries::forEachKeyOn(const DetailPath& path, const KeyVisitor& visit) const {
  const Model& model = change_.match.after();
  const FieldExtent search = model.extent(model.set(path.detail), path.path->searchField);
  sets_.at(path.detail).entries.forEach([&](const SpooledEntry& spooled) {
    visit(asText(search.in(spooled.entry)), spooled.sequence);
  });
}

bool MasterEntries::admit(Bytes entry, SequenceNumber row) {
  std::string key(asText(key_.in(entry)));
  if (used_ && !used_->contains(key)) {
    unused_.add(row);
    return false;
  }
  if (present_.insert(std::move(key)).second) return true;
  repeated_.add(row);
  if (set_.kind == SetKind::Manual) repeats_.push_back(copyOf(entry));
  return false;
}

// Details that had no master in the source are not given one now.
bool MasterEntries::mayHaveOrphans(const DetailPath& path) const {
  const Path* former = change_.match.formerPath(path.detail, *path.path);
  const Table* table = change_.affected.oldTable(path.detail);
  return former != nullptr && table != nullptr && change_.affected.oldTable(number_) != nullptr &&
         table->links.at(former - change_.match.formerSet(path.detail)->paths.data()).hasOrphans;
}

void MasterEntries::provideFor(const DetailPath& path) {
  const Model& model = change_.match.after();
  ByteBuffer entry = emptyEntryOf(model, set_);
  std::unordered_set<std::string> added;
  RowTally orphans;
  forEachKeyOn(path, [&](std::string_view text, SequenceNumber row) {
    std::string key(text);
    if (present_.contains(key)) return;
    orphans.add(row);
    if (!added.insert(std::move(key)).second) return;
    copyBytes(asBytes(text), MutableBytes(entry).subspan(key_.offset));
    result_.highest = SequenceNumber{raw(result_.highest) + 1};
    result_.entries.add({result_.highest, {}, entry});
  });
  result_.masterEntriesAdded += added.size();
  present_.merge(added);
  // An automatic master that had no table held these keys implicitly, so adding them changes no data.
  const bool wasImplied = wasAutomatic_ && change_.match.formerPath(path.detail, *path.path) != nullptr;
  if (set_.kind == SetKind::Automatic || wasImplied) return;
  const Set& detail = model.set(path.detail);
  const std::string& search = model.item(detail, path.path->searchField).name;
  result_.losses.add({detail.name, search, orphans,
                      fmt::format("with a value of {} that the manual master {} lacks", search, set_.name),
                      fmt::format("adds such keys to {}, with its other items empty", set_.name)});
}

void MasterEntries::finish() {
  for (const DetailPath& path : pathsTo(change_.match.after(), number_)) {
    if (sets_.contains(path.detail) && !mayHaveOrphans(path)) provideFor(path);
  }
  // The rejects are placed after the last row, so that an export gives each key's first entry first.
  std::uint32_t record = result_.rejects.empty() ? 0 : raw(result_.rejects.back().record);
  for (ByteBuffer& entry : repeats_)
    result_.rejects.push_back({RecordNumber{++record}, result_.highest, std::move(entry)});

  const std::string& key = change_.match.after().item(set_, set_.keyField).name;
  result_.losses.add({set_.name, key, repeated_, fmt::format("whose key {} would repeat another's", key),
                      set_.kind == SetKind::Manual ? "merges their chains, and keeps such entries whole in OT_REJECT"
                                                   : "merges their chains"});
  if (!wasAutomatic_)
    result_.losses.add({set_.name, "", unused_, "with no detail, which an automatic master cannot keep", "drops them"});
  result_.masterEntriesRemoved = unused_.rows + repeated_.rows;
  result_.mergesKeys = repeated_.rows > 0;
  result_.differs |= result_.masterEntriesAdded + result_.masterEntriesRemoved > 0;
}

// Converts one table.
class TableConversion {
 public:
  // `master` is null unless the set is a master whose keys are recomputed.
  TableConversion(const ChangeContext& change, SetNumber set, const LiveTable& live, MasterEntries* master,
                  ConvertedSet& result)
      : match_(change.match),
        number_(set),
        set_(match_.after().set(set)),
        live_(live),
        master_(master),
        result_(result),
        converter_(match_, change.rules, setOf(live.table), set),
        places_(set_.paths.size()) {
    for (const Path& path : set_.paths) {
      const std::optional<PathNumber> old = match_.oldPathOnItem(set, path);
      placeColumns_.push_back(old ? live.table.links.at(indexOf(*old)).placeColumn : std::nullopt);
    }
  }

  void run(Progress& progress) {
    result_.highest = live_.table.lastSequence;
    convertRows(progress);
    convertRejects();
    result_.losses.add(converter_.losses());
    for (std::size_t i = 0; i < set_.paths.size(); ++i) result_.chains[i] = stateOf(set_.paths[i]);
  }

 private:
  void convertRows(Progress& progress) {
    ContentSum sum;
    ProgressTicker ticker(progress);
    for (TargetRows rows(live_); rows.next(); ticker.tick()) {
      sum.addRow(live_.table, rows, hashBytes(rows.entry()));
      for (std::size_t i = 0; i < places_.size(); ++i) {
        const std::optional<ColumnIndex>& column = placeColumns_[i];
        places_[i] = column ? rows.row()[*column].integer() : raw(rows.sequence());
      }
      countMisfits(rows);
      const Bytes old = rows.entry();
      const Bytes entry = converter_.convert(old, rows.sequence());
      result_.differs |= !sameBytes(old, entry);
      add(entry, rows.sequence());
    }
    result_.oldDigest = sum.digest();
  }

  void add(Bytes entry, SequenceNumber row) {
    result_.highest = std::max(result_.highest, row);
    if (master_ == nullptr || master_->admit(entry, row)) result_.entries.add({row, places_, entry});
  }

  // The rebuilt entry has the nearest of each such value, or empty bytes, and the new row is made from that entry.
  void countMisfits(const TargetRows& rows) {
    for (const auto [index, fit] : rows.misfits()) {
      const Column& column = live_.table.columns[index];
      const bool isLost = losesValue(causeOfMisfit(column.stored, rows.row()[index], fit));
      (isLost ? result_.misfits : result_.inexact)[column.name].add(rows.sequence());
    }
  }

  // Entries that were rejected for repeating a key become rows if the set now has another key, or none.
  void convertRejects() {
    for (TargetRejects rejects(live_); !rejects.atEnd(); rejects.advance()) {
      if (rejects.entry().size() != live_.table.recordBytes) {
        throw inputError("OT_REJECT is damaged: record {} of {} is not as long as an entry", rejects.record(),
                         live_.table.sourceName);
      }
      const Bytes entry = converter_.convert(rejects.entry(), rejects.after());
      result_.differs |= !sameBytes(rejects.entry(), entry);
      if (match_.keepsKey(number_)) {
        result_.rejects.push_back({rejects.record(), rejects.after(), copyOf(entry)});
      } else {
        const SequenceNumber row{raw(result_.highest) + 1};
        std::ranges::fill(places_, raw(row));
        add(entry, row);
      }
    }
  }

  [[nodiscard]] ChainState stateOf(const Path& path) const {
    const std::optional<PathNumber> old = match_.oldPathOnItem(number_, path);
    if (!old) return path.sortField ? ChainState::NeedsSorting : ChainState::NeedsNumbers;
    if (path.sortField && (converter_.hasCut(path.searchField) || !keepsOrder(*old, *path.sortField)))
      return ChainState::NeedsSorting;
    return converter_.copies(path.searchField) ? ChainState::Intact : ChainState::NeedsNumbers;
  }

  // Another type can give a sort item's values another order.
  [[nodiscard]] bool keepsOrder(PathNumber old, FieldNumber sort) const {
    const Set& former = match_.before().set(setOf(live_.table));
    const std::optional<FieldNumber> field = match_.oldField(number_, sort);
    if (!field || former.paths[indexOf(old)].sortField != field) return false;
    const Storage was = match_.before().item(former, *field).encoding().storage;
    const Storage is = match_.after().item(set_, sort).encoding().storage;
    return was == is && (is == Storage::Text || !converter_.hasCut(sort));
  }

  const ModelMatch& match_;
  SetNumber number_;
  const Set& set_;
  const LiveTable& live_;
  MasterEntries* master_;
  ConvertedSet& result_;
  EntryConverter converter_;
  // For each new path, the old table's column that orders it.
  std::vector<std::optional<ColumnIndex>> placeColumns_;
  std::vector<std::int64_t> places_;
};

}  // namespace

ConvertedSets convertSets(const ChangeContext& change, Connection& connection, const Dialect& dialect,
                          Progress& progress) {
  const Model& model = change.match.after();
  std::vector<SetNumber> order = model.setNumbers();
  std::erase_if(order, [&](SetNumber set) { return !change.affected.converts(set); });
  // A master's entries depend on its details.
  std::stable_partition(order.begin(), order.end(), [&](SetNumber set) { return !model.set(set).isMaster(); });
  std::uint64_t expected = 0;
  for (const SetNumber set : order) {
    if (const Table* table = change.affected.oldTable(set)) expected += table->records;
  }
  progress.begin("Converting", expected, "entries");

  ConvertedSets sets;
  for (const SetNumber set : order) {
    ConvertedSet& result = sets.try_emplace(set, model, model.set(set)).first->second;
    const auto master =
        change.affected.recomputesKeys(set) ? std::make_unique<MasterEntries>(change, set, sets, result) : nullptr;
    if (const Table* table = change.affected.oldTable(set)) {
      const LiveTable live{connection, dialect, change.old.schema, *table};
      TableConversion(change, set, live, master.get(), result).run(progress);
    }
    if (master) master->finish();
    if (!result.mergesKeys) continue;
    for (const DetailPath& path : pathsTo(model, set)) {
      if (path.path->sortField && sets.contains(path.detail))
        sets.at(path.detail).chains[indexOf(path.number)] = ChainState::NeedsSorting;
    }
  }
  return sets;
}

}  // namespace tf
