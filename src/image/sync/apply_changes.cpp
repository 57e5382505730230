#include "image/sync/apply_changes.h"

#include <algorithm>
#include <map>

#include "core/base/text.h"
#include "core/dialects/chain_keeping.h"
#include "core/transfer/content_digest.h"
#include "core/transfer/record_match.h"
#include "image/migration/set_source.h"
#include "image/sync/staged_rows.h"

namespace tf {
namespace {

// Reads a record that the comparison has seen. Throws an input error if it has gone since.
Bytes comparedEntry(const Source& source, const Table& table, RecordNumber record, ByteBuffer& buffer) {
  const Bytes entry = source.dataSet(setOf(table)).readEntry(record, buffer);
  if (!entry.empty()) return entry;
  source.requireUnchanged();
  throw inputError("{} no longer has record {}", table.sourceName, record);
}

// One batch of a table's writes, from the source's entries to the reading back of their rows. It borrows all that it is
// given, and one may exist at a time.
class BatchWrite {
 public:
  // Stages the rows. The tally gets their unusual values, but not those of rows that are in `earlier` too.
  BatchWrite(LiveEdit& edit, const LiveTable& live, const Source& source, const Batch& batch, const Batch& earlier,
             DepartureTally& tally);

  [[nodiscard]] const StagedRows& staged() const { return staged_; }
  // Call it once the staged rows are in the table. Throws an output error if one does not read back.
  void finish() const;

 private:
  [[nodiscard]] std::span<const std::int64_t> placesOf(std::size_t write) const;
  void readBack() const;

  LiveTable live_;
  const Batch& batch_;
  StagedRows staged_;
  std::vector<std::uint64_t> entryHashes_;
};

BatchWrite::BatchWrite(LiveEdit& edit, const LiveTable& live, const Source& source, const Batch& batch,
                       const Batch& earlier, DepartureTally& tally)
    : live_(live), batch_(batch), staged_(edit, live) {
  ByteBuffer buffer;
  for (std::size_t i = 0; i < batch.writes.size(); ++i) {
    const auto [record, sequence] = batch.writes[i];
    const Bytes entry = comparedEntry(source, live.table, record, buffer);
    entryHashes_.push_back(hashBytes(entry));
    staged_.maker().write(record, entry, sequence, placesOf(i));
    const DepartureTally ofRow = staged_.maker().takeTally();
    if (!std::ranges::binary_search(earlier.writes, sequence, {}, &Write::sequence)) tally.merge(ofRow);
  }
  staged_.finish();
}

void BatchWrite::finish() const {
  staged_.replaceKeptBytes();
  readBack();
  staged_.drop();
}

std::span<const std::int64_t> BatchWrite::placesOf(std::size_t write) const {
  return std::span(batch_.places).subspan(write * live_.table.links.size(), live_.table.links.size());
}

void BatchWrite::readBack() const {
  const Table& table = live_.table;
  ValueComparison values(table);
  TargetRows rows(live_, staged_.range());
  for (std::size_t i = 0; i < batch_.writes.size(); ++i) {
    const auto [record, sequence] = batch_.writes[i];
    bool same = rows.next() && rows.sequence() == sequence && hashBytes(rows.entry()) == entryHashes_[i] &&
                values.agree(rows.entry(), rows);
    for (std::size_t k = 0; same && k < table.links.size(); ++k) {
      const std::optional<ColumnIndex>& place = table.links[k].placeColumn;
      same = !place || rows.row()[*place].integer() == placesOf(i)[k];
    }
    if (same) continue;
    throw outputError("{} record {} does not read back as it was written; has {} a trigger of yours?", table.sourceName,
                      record, table.name);
  }
}

class Applier {
 public:
  Applier(LiveEdit& edit, const Dialect& dialect, const Source& source, StoredCatalog& catalog,
          const std::vector<SetChanges>& changes, const Job& job)
      : edit_(edit),
        connection_(edit.connection()),
        dialect_(dialect),
        source_(source),
        plan_(catalog.plan),
        schema_(catalog.plannedSchema()),
        catalog_(dialect, connection_, schema_.name),
        changes_(changes),
        job_(job) {}

  // This part can run before the changes are complete. Deletions come first, since an edit may take a value that a
  // deleted row had in a user's unique index.
  void deleteAndEdit() {
    beginPhase("Editing", {&SetChanges::edits});
    forEachTable(&Applier::deleteFromDetail);
    edit_.expect(PageVisits::Once);
    forEachTable(&Applier::editRows);
    edit_.expect(PageVisits::Often);
  }

  // Masters gain their entries before the details need them, and lose them once no detail does.
  std::vector<Cascade> writeTheRest() {
    beginPhase("Writing", {&SetChanges::moves, &SetChanges::inserts});
    forEachTable(&Applier::prepare);
    forEachTable(&Applier::writeMaster);
    forEachTable(&Applier::writeDetail);
    forEachTable(&Applier::deleteFromMaster);
    forEachTable(&Applier::updateCounts);
    std::vector<Cascade> cascades = edit_.enforceUsersConstraints(schema_);
    for (const auto& [child, link] : droppedKeys_)
      connection_.executeAll(dialect_.addForeignKey(schema_, *child, *link));
    return cascades;
  }

 private:
  void beginPhase(std::string name, std::initializer_list<Batch SetChanges::*> batches) {
    std::uint64_t writes = 0;
    for (const SetChanges& set : changes_) {
      for (const auto batch : batches) writes += (set.*batch).writes.size();
    }
    job_.progress.begin(std::move(name), writes, "entries");
  }

  void forEachTable(void (Applier::*step)(Table&, const SetChanges&)) {
    for (std::size_t i = 0; i < changes_.size(); ++i) (this->*step)(plan_.tables[i], changes_[i]);
  }
  [[nodiscard]] LiveTable liveOf(const Table& table) const { return {connection_, dialect_, schema_.name, table}; }

  void deleteFromDetail(Table& table, const SetChanges& changes) {
    if (table.keyColumn || changes.deletions.empty()) return;
    edit_.suspendAutomation(schema_, table);
    StagedDeletions(edit_, liveOf(table), changes.deletions).remove();
  }

  void editRows(Table& table, const SetChanges& changes) {
    if (changes.edits.isEmpty()) return;
    edit_.suspendAutomation(schema_, table);
    writeBatch(table, changes.edits, {},
               [](const StagedRows& rows) { rows.update(UpdatedColumns::AllButKeysAndPlaces); });
  }

  void prepare(Table& table, const SetChanges& changes) {
    if (!changes.isEmpty()) edit_.suspendAutomation(schema_, table);
    for (std::size_t i = 0; i < table.links.size(); ++i) {
      Link& link = table.links[i];
      if (link.hasOrphans != changes.links[i].hasOrphans && plan_.find(link.parent) != nullptr)
        dropKey({&table, &link});
      link = changes.links[i];
    }
  }

  // Even a foreign key that tolerates the existing orphans refuses a new one, so it is dropped until the writes end.
  void dropKey(const ChildLink& key) {
    if (std::any_of(droppedKeys_.begin(), droppedKeys_.end(), [&](const ChildLink& k) { return k.link == key.link; }))
      return;
    connection_.executeAll(dialect_.dropForeignKey(schema_, *key.child, *key.link));
    droppedKeys_.push_back(key);
  }

  void writeMaster(Table& table, const SetChanges& changes) {
    if (!table.keyColumn) return;
    write(table, changes);
    writeRejects(table, changes);
  }

  void writeDetail(Table& table, const SetChanges& changes) {
    if (!table.keyColumn) write(table, changes);
  }

  void deleteFromMaster(Table& table, const SetChanges& changes) {
    if (!table.keyColumn || changes.deletions.empty()) return;
    const StagedDeletions deletions(edit_, liveOf(table), changes.deletions);
    for (const ChildLink& child : plan_.childrenOf(table.id)) {
      if (child.link->hasOrphans && deletions.leavesOrphans(child)) dropKey(child);
    }
    deletions.remove();
  }

  // Rows that move free the places that new rows may want.
  void write(const Table& table, const SetChanges& changes) {
    writeBatch(table, changes.moves, changes.edits, [&](const StagedRows& rows) {
      allowOrphans(table, rows);
      rows.makeRoom();
      rows.update(UpdatedColumns::All);
    });
    writeBatch(table, changes.inserts, {}, [&](const StagedRows& rows) {
      allowOrphans(table, rows);
      rows.insert();
    });
    tallies_[table.id].report(SetSource(source_, table), table, job_.findings);
  }

  void writeBatch(const Table& table, const Batch& batch, const Batch& earlier,
                  const std::function<void(const StagedRows&)>& store) {
    if (batch.isEmpty()) return;
    const BatchWrite write(edit_, liveOf(table), source_, batch, earlier, tallies_[table.id]);
    store(write.staged());
    write.finish();
    job_.progress.advance(batch.writes.size());
  }

  void allowOrphans(const Table& table, const StagedRows& staged) {
    for (const Link& link : table.links) {
      const Table* parent = plan_.find(link.parent);
      if (link.hasOrphans && parent != nullptr && staged.hasOrphans(link, *parent)) dropKey({&table, &link});
    }
  }

  // The rejects are placed after the last row, so that an export still gives each key's first entry first.
  void writeRejects(Table& table, const SetChanges& changes) {
    const RepeatedKeys& repeats = source_.repeatedKeys(setOf(table));
    if (repeats.empty() && !changes.rejectsDiffer) return;
    catalog_.removeRows(CatalogTable::Reject, table);
    const std::unique_ptr<RowWriter> rejects = catalog_.writer(CatalogTable::Reject);
    ByteBuffer buffer;
    for (const RepeatedKey& repeat : repeats)
      writeReject(table, repeat.record, comparedEntry(source_, table, repeat.record, buffer), changes.highest,
                  kRepeatedKeyReason, *rejects);
    rejects->finish();
  }

  void updateCounts(Table& table, const SetChanges& changes) {
    const ChangeCounts& counts = changes.counts;
    table.records = counts.unchanged + counts.added + counts.changed + counts.relinked;
    table.rejects = source_.repeatedKeys(setOf(table)).size();
    table.lastSequence = changes.highest;
    table.contentDigest = changes.digestAfter;
    if (changes.isEmpty()) return;
    table.keptValues = catalog_.rowCount(CatalogTable::Kept, table);
    connection_.executeAll(recountChains(dialect_, schema_, table, Recount::AfterEdit));
  }

  LiveEdit& edit_;
  Connection& connection_;
  const Dialect& dialect_;
  const Source& source_;
  Plan& plan_;
  Schema schema_;
  Catalog catalog_;
  const std::vector<SetChanges>& changes_;
  const Job& job_;
  std::vector<ChildLink> droppedKeys_;
  std::map<TableId, DepartureTally> tallies_;
};

// The digest leaves out derived columns and rejects, so those are checked separately.
bool matchesItsDigest(const LiveTable& live) {
  ValueComparison values(live.table);
  ContentSum sum;
  for (TargetRows rows(live); rows.next();) {
    if (!values.agree(rows.entry(), rows)) return false;
    sum.addRow(live.table, rows, hashBytes(rows.entry()));
  }
  std::uint64_t rejects = 0;
  for (TargetRejects held(live); !held.atEnd(); held.advance()) ++rejects;
  return sum.digest() == live.table.contentDigest && rejects == live.table.rejects;
}

}  // namespace

std::optional<std::vector<Cascade>> applyChanges(LiveEdit& edit, const Dialect& dialect, const Source& source,
                                                 StoredCatalog& catalog, const std::vector<SetChanges>& changes,
                                                 const std::shared_future<bool>& mayGoOn, const Job& job) {
  const Schema schema = catalog.plannedSchema();
  const auto plannedWrites = [&](const Table& table) {
    if (!mayGoOn.get()) return WriteKinds();
    const SetChanges& set = changes[&table - catalog.plan.tables.data()];
    return WriteKinds{!set.inserts.isEmpty(), !set.edits.isEmpty() || !set.moves.isEmpty(), !set.deletions.empty()};
  };
  requireNoObstacles(catalog.plan.database, edit.obstaclesToWrites(schema, plannedWrites));
  edit.watchUsersConstraints(schema);
  Applier applier(edit, dialect, source, catalog, changes, job);
  applier.deleteAndEdit();
  if (!mayGoOn.get()) return std::nullopt;
  return applier.writeTheRest();
}

void verifyChanges(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog,
                   const std::vector<std::string>& suspects, Progress& progress) {
  progress.begin("Verifying", catalog.plan.tables.size(), "tables");
  for (const Table& table : catalog.plan.tables) {
    if (!matchesItsDigest({connection, dialect, catalog.schema, table})) {
      throw outputError(
          "{} does not hold the source's entries once they are written, so the sync is undone; look at {}", table.name,
          join(suspects, ", "));
    }
    progress.advance(1);
  }
}

}  // namespace tf
