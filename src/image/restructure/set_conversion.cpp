#include "image/restructure/set_conversion.h"

#include <algorithm>

#include "core/transfer/content_digest.h"
#include "image/mapping/plan_draft.h"
#include "image/restructure/entry_conversion.h"
#include "image/restructure/master_entries.h"

namespace tf {
namespace {

// Converts one table.
class TableConversion {
 public:
  // `master` is null unless the set is one whose key is unsettled.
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
    result_.stakes.add(converter_.stakes());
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
      const Bytes old = rows.misfits().empty() ? rows.entry() : withoutMisfits(rows);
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

  // Where a value does not fit, the rebuilt entry holds nothing of use.
  Bytes withoutMisfits(const TargetRows& rows) {
    mended_ = copyOf(rows.entry());
    for (const Misfit& misfit : rows.misfits()) {
      const Column& column = live_.table.columns[misfit.column];
      const StoredForm& form = column.stored;
      (misfit.fit == Fit::Impossible ? result_.misfits : result_.inexact)[column.name].add(rows.sequence());
      if (misfit.fit != Fit::Impossible || !ColumnCodec(form).appliesTo(mended_)) continue;
      ColumnCodec({{}, form.firstNibble, {Storage::Binary, form.encoding.nibbles}})
          .rebuild(Cell::ofBinary(emptyBytesOf(form.encoding)), mended_);
    }
    return mended_;
  }

  // Under another key, or none, they may be rows after all.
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
  ByteBuffer mended_;
};

}  // namespace

ConvertedSets convertSets(const ChangeContext& change, Connection& connection, const Dialect& dialect,
                          Progress& progress) {
  const Model& model = change.match.after();
  std::vector<SetNumber> order = model.setNumbers();
  std::erase_if(order, [&](SetNumber set) { return !change.reach.converts(set); });
  // A master's entries depend on its details.
  std::stable_partition(order.begin(), order.end(), [&](SetNumber set) { return !model.set(set).isMaster(); });
  std::uint64_t expected = 0;
  for (const SetNumber set : order) {
    if (const Table* table = change.reach.oldTable(set)) expected += table->records;
  }
  progress.begin("Converting", expected, "entries");

  ConvertedSets sets;
  for (const SetNumber set : order) {
    ConvertedSet& result = sets.try_emplace(set, model, model.set(set)).first->second;
    const auto master =
        change.reach.unsettlesKey(set) ? std::make_unique<MasterEntries>(change, set, sets, result) : nullptr;
    if (const Table* table = change.reach.oldTable(set)) {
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
