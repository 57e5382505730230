#include "transfer/sync/apply_changes.h"

#include <algorithm>

#include "targets/catalog_update.h"
#include "transfer/entry_match.h"
#include "transfer/sync/staged_rows.h"

namespace tf {
namespace {

class Applier {
 public:
  Applier(LiveEdit& edit, const Dialect& dialect, const Source& source, StoredCatalog& catalog,
          const std::vector<SetChanges>& changes, const Job& job)
      : edit_(edit),
        connection_(edit.connection()),
        dialect_(dialect),
        source_(source),
        plan_(catalog.plan),
        site_(catalog.site()),
        changes_(changes),
        job_(job) {}

  // Masters gain their entries before the details need them, and lose them once no detail does.
  void run() {
    forEachTable(&Applier::prepare);
    forEachTable(&Applier::writeMaster);
    forEachTable(&Applier::changeDetail);
    forEachTable(&Applier::deleteFromMaster);
    for (const auto& [child, link] : droppedKeys_) connection_.executeAll(dialect_.addForeignKey(site_, *child, *link));
    forEachTable(&Applier::conclude);
  }

 private:
  // Places among a table's writes, in order.
  using Batch = std::vector<std::size_t>;

  void forEachTable(void (Applier::*step)(Table&, const SetChanges&)) {
    for (std::size_t i = 0; i < changes_.size(); ++i) (this->*step)(plan_.tables[i], changes_[i]);
  }
  [[nodiscard]] LiveTable liveOf(const Table& table) const { return {connection_, dialect_, site_.schema, table}; }
  [[nodiscard]] std::string nameOf(CatalogTable side) const {
    return dialect_.qualified(site_.schema, catalogTable(side));
  }

  void prepare(Table& table, const SetChanges& changes) {
    if (!changes.isEmpty()) edit_.suspendAutomation(site_, table);
    for (std::size_t i = 0; i < table.links.size(); ++i) {
      Link& link = table.links[i];
      if (link.hasOrphans != changes.hasOrphans[i] && plan_.find(link.parent) != nullptr) dropKey({&table, &link});
      link.hasOrphans = changes.hasOrphans[i];
    }
  }

  // A server refuses a new orphan even under a key that spares the old ones.
  void dropKey(const ChildLink& key) {
    if (std::any_of(droppedKeys_.begin(), droppedKeys_.end(), [&](const ChildLink& k) { return k.link == key.link; }))
      return;
    connection_.executeAll(dialect_.dropForeignKey(site_, *key.child, *key.link));
    droppedKeys_.push_back(key);
  }

  void writeMaster(Table& table, const SetChanges& changes) {
    if (!table.keyColumn) return;
    write(table, changes);
    writeRejects(table, changes);
  }

  void changeDetail(Table& table, const SetChanges& changes) {
    if (table.keyColumn) return;
    if (!changes.deletions.empty()) StagedDeletions(liveOf(table), changes.deletions).remove();
    write(table, changes);
  }

  void deleteFromMaster(Table& table, const SetChanges& changes) {
    if (!table.keyColumn || changes.deletions.empty()) return;
    const StagedDeletions deletions(liveOf(table), changes.deletions);
    for (const ChildLink& child : plan_.childrenOf(table.id)) {
      if (child.link->hasOrphans && deletions.leavesOrphans(child)) dropKey(child);
    }
    deletions.remove();
  }

  // Rows that move free the places that new rows may want.
  void write(const Table& table, const SetChanges& changes) {
    DepartureTally tally;
    for (const WriteKind kind : {WriteKind::Edit, WriteKind::Move, WriteKind::Insert}) {
      Batch batch;
      for (std::size_t i = 0; i < changes.writes.size(); ++i) {
        if (changes.writes[i].kind == kind) batch.push_back(i);
      }
      if (!batch.empty()) tally.merge(writeBatch(table, changes, kind, batch));
    }
    tally.report(source_.model(), table, job_.findings);
  }

  DepartureTally writeBatch(const Table& table, const SetChanges& changes, WriteKind kind, const Batch& batch) {
    StagedRows staged(edit_, liveOf(table));
    const DataSet& dataSet = source_.dataSet(setOf(table));
    ByteBuffer buffer;
    for (const std::size_t i : batch) {
      const SetChanges::Write& write = changes.writes[i];
      staged.maker().write(write.record, entryAt(dataSet, write.record, buffer), write.sequence,
                           placesOf(table, changes, i));
    }
    staged.finish();
    edit_.expect(kind == WriteKind::Edit ? PageVisits::Once : PageVisits::Often);
    allowOrphans(table, staged);
    switch (kind) {
      case WriteKind::Edit: staged.update(UpdatedColumns::OffTheChains); break;
      case WriteKind::Move:
        staged.makeRoom();
        staged.update(UpdatedColumns::All);
        break;
      case WriteKind::Insert: staged.insert(); break;
    }
    staged.replaceKeptBytes();
    readBack(table, changes, batch, staged.range());
    staged.drop();
    edit_.expect(PageVisits::Often);
    job_.progress.advance(batch.size());
    return staged.maker().takeTally();
  }

  void allowOrphans(const Table& table, const StagedRows& staged) {
    for (const Link& link : table.links) {
      const Table* parent = plan_.find(link.parent);
      if (link.hasOrphans && parent != nullptr && staged.hasOrphans(link, *parent)) dropKey({&table, &link});
    }
  }

  Bytes entryAt(const DataSet& dataSet, RecordNumber record, ByteBuffer& buffer) const {
    const Bytes entry = dataSet.readEntry(record, buffer);
    if (!entry.empty()) return entry;
    source_.requireUnchanged();
    throw inputError("{} no longer has record {}", dataSet.set().name, record);
  }

  static std::span<const std::int64_t> placesOf(const Table& table, const SetChanges& changes, std::size_t write) {
    return std::span(changes.places).subspan(write * table.links.size(), table.links.size());
  }

  void readBack(const Table& table, const SetChanges& changes, const Batch& batch, const SequenceRange& range) const {
    const DataSet& dataSet = source_.dataSet(setOf(table));
    ValueComparison values(table);
    ByteBuffer buffer;
    TargetRows rows(liveOf(table), range);
    for (const std::size_t i : batch) {
      const auto [record, sequence, kind] = changes.writes[i];
      bool same = rows.next() && rows.sequence() == sequence &&
                  values.differences(entryAt(dataSet, record, buffer), rows).empty();
      for (std::size_t k = 0; same && k < table.links.size(); ++k) {
        const std::optional<ColumnIndex>& place = table.links[k].placeColumn;
        same = !place || rows.row()[*place].integer() == placesOf(table, changes, i)[k];
      }
      if (same) continue;
      source_.requireUnchanged();
      throw outputError("{} record {} does not read back as it was written; has {} a trigger of yours?",
                        table.sourceName, record, table.name);
    }
  }

  // They follow every row in serial order, so that an export still gives each key's first entry first.
  void writeRejects(Table& table, const SetChanges& changes) {
    const RepeatedKeys& repeats = source_.repeatedKeys(setOf(table));
    if (repeats.empty() && !changes.rejectsDiffer) return;
    connection_.execute(fmt::format("DELETE FROM {} WHERE TABLE_NAME = $1", nameOf(CatalogTable::Reject)),
                        textRow(table.name));
    const auto rejects =
        connection_.bulkLoad(nameOf(CatalogTable::Reject), catalogTable(CatalogTable::Reject), TableAge::Existing);
    ByteBuffer buffer;
    for (const RepeatedKey& repeat : repeats) {
      const Bytes entry = entryAt(source_.dataSet(setOf(table)), repeat.record, buffer);
      job_.findings.add(rejectRepeat(source_.model(), table, repeat, entry, changes.highest, *rejects));
    }
    rejects->finish();
  }

  void conclude(Table& table, const SetChanges& changes) {
    const ChangeCounts& counts = changes.counts;
    table.records = counts.unchanged + counts.added + counts.changed + counts.relinked;
    table.rejects = source_.repeatedKeys(setOf(table)).size();
    table.lastSequence = changes.highest;
    table.contentDigest = changes.digestAfter;
    if (changes.isEmpty()) return;
    table.keptValues = connection_.integer(
        fmt::format("SELECT count(*) FROM {} WHERE TABLE_NAME = $1", nameOf(CatalogTable::Kept)), textRow(table.name));
    edit_.resumeAutomation(site_, table);
  }

  LiveEdit& edit_;
  Connection& connection_;
  const Dialect& dialect_;
  const Source& source_;
  Plan& plan_;
  Site site_;
  const std::vector<SetChanges>& changes_;
  const Job& job_;
  std::vector<ChildLink> droppedKeys_;
};

}  // namespace

void applyChanges(LiveEdit& edit, const Dialect& dialect, const Source& source, StoredCatalog& catalog,
                  const std::vector<SetChanges>& changes, const Job& job) {
  std::uint64_t writes = 0;
  for (const SetChanges& set : changes) writes += set.writes.size();
  job.progress.begin("Writing", writes, "entries");
  Applier(edit, dialect, source, catalog, changes, job).run();
}

}  // namespace tf
