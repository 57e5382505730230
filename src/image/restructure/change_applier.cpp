// Applies a planned change: drops and builds the tables, and stores the new catalog.
#include <algorithm>

#include "core/dialects/chain_keeping.h"
#include "core/dialects/upkeep.h"
#include "core/target/editor.h"
#include "core/transfer/content_digest.h"
#include "core/transfer/row_maker.h"
#include "core/transfer/target_rows.h"
#include "image/catalog/stored_checksums.h"
#include "image/emulator/store/sql_writer/row_image.h"
#include "image/migration/set_source.h"
#include "image/restructure/planned_change.h"

namespace tf {
namespace {

struct FilledTable {
  std::uint64_t keptValues = 0;
  std::int64_t highestPlace = 0;
  ContentDigest digest{};
};

// Loads a new table from its converted entries, with its kept bytes and its rejects.
FilledTable fillTable(const LiveTable& live, const Catalog& catalog, const ConvertedSet& set, Progress& progress) {
  const Table& table = live.table;
  const std::unique_ptr<RowWriter> rows =
      live.connection.bulkLoad(live.dialect.qualified(live.schema, table), table, TableAge::Existing);
  const std::unique_ptr<RowWriter> kept = catalog.writer(CatalogTable::Kept);
  const ColumnIndex sequenceColumn = table.sequenceColumn();
  RowCodec codec(table);
  std::vector<Cell> cells(table.columns.size());
  FilledTable filled;
  ContentSum sum;
  std::size_t position = 0;
  ProgressTicker ticker(progress);
  set.entries.forEach([&](const SpooledEntry& spooled) {
    // libot may have written the entry, so the row is made as libot makes it: in a NOT NULL column, bytes that are no
    // number become 0 and are kept.
    const RowImage image = imageOf(table, codec, spooled.entry);
    for (ColumnIndex i = 0; i < cells.size(); ++i) cells[i] = image.values[i].cell();
    cells[sequenceColumn] = Cell::ofInteger(raw(spooled.sequence));
    sum.addEntry(spooled.sequence, hashBytes(spooled.entry));
    for (std::size_t i = 0; i < table.links.size(); ++i) {
      const std::optional<ColumnIndex>& column = table.links[i].placeColumn;
      if (!column) continue;
      const std::int64_t place = set.newPlaces[i].empty() ? spooled.places[i] : set.newPlaces[i][position];
      cells[*column] = Cell::ofInteger(place);
      sum.addPlace(spooled.sequence, i, place);
      filled.highestPlace = std::max(filled.highestPlace, place);
    }
    rows->write(cells);
    for (const auto& [value, reason] : image.kept)
      writeKeptValue(table, spooled.sequence, {value.column, value.bytes, reason, true}, value.heldAsZero, *kept);
    filled.keptValues += image.kept.size();
    ++position;
    ticker.tick();
  });
  rows->finish();
  kept->finish();
  const std::unique_ptr<RowWriter> rejects = catalog.writer(CatalogTable::Reject);
  for (const RejectedEntry& reject : set.rejects)
    writeReject(table, reject.record, reject.entry, reject.after, kRepeatedKeyReason, *rejects);
  rejects->finish();
  filled.digest = sum.digest();
  return filled;
}

// otsync takes a difference between a table and its stored digest as a sign that someone has written to it. Any such
// difference is carried over to the new table's digest, so that the sign is not lost.
std::optional<ContentDigest> digestAfter(const TableStep& step, ContentDigest loaded) {
  if (step.old == nullptr) return loaded;
  const std::optional<ContentDigest>& stored = step.old->contentDigest;
  if (!stored) return std::nullopt;
  return ContentDigest{raw(loaded) + raw(*stored) - raw(step.converted->oldDigest)};
}

class ChangeApplier {
 public:
  ChangeApplier(PlannedChange& planned, const Target& target, Connection& connection, Progress& progress)
      : planned_(planned),
        dialect_(target.dialect()),
        editor_(target.editor()),
        connection_(connection),
        progress_(progress),
        old_(planned.requested.old.plannedSchema()),
        next_(planned.next.plannedSchema()),
        catalog_(target, connection, old_.name) {}

  BuiltDigests run() {
    planned_.security.provideRoles(connection_, planned_.next);
    connection_.executeAll(planned_.asOwner);
    dropOld();
    buildNew();
    for (const TableStep& step : planned_.steps) {
      if (step.buildsNew() || step.renewsTriggers) automate(step);
    }
    isFirstFormat() ? moveDeleteChains() : moveFreedRecords();
    storeCatalog(connection_, dialect_, planned_.next);
    planned_.security.store(connection_, planned_.next);
    connection_.executeAll(planned_.restoredSettings);
    connection_.executeAll(dialect_.withholdRights(next_));
    return std::move(built_);
  }

 private:
  [[nodiscard]] bool isFirstFormat() const { return old_.plan.format == CatalogFormat::First; }

  void dropOld() {
    for (const TableStep& step : planned_.steps) {
      if (step.renewsTriggers) connection_.executeAll(dialect_.dropAutomation(old_, *step.old));
    }
    const Tables dropped = planned_.tablesToDrop();
    connection_.executeAll(dropKeys(dialect_, old_, dropped));
    for (const Table* table : dropped) {
      if (table->linesView)
        connection_.execute("DROP VIEW IF EXISTS " + dialect_.qualified(old_.name, table->linesView->name));
      connection_.execute(dialect_.dropTable(dialect_.qualified(old_.name, *table)));
      for (const CatalogTable side : {CatalogTable::Kept, CatalogTable::Reject}) catalog_.removeRows(side, *table);
      if (!isFirstFormat()) catalog_.removeRows(CatalogTable::Chain, *table);
    }
  }

  void buildNew() {
    std::uint64_t rows = 0;
    for (const TableStep& step : planned_.steps) rows += step.buildsNew() ? step.rows : 0;
    progress_.begin("Writing", rows, "entries");
    Tables tables;
    for (TableStep& step : planned_.steps) {
      if (!step.buildsNew()) continue;
      build(step);
      tables.push_back(step.next);
    }
    connection_.executeAll(addKeys(dialect_, next_, tables));
    for (const Table* table : tables) connection_.executeAll(dialect_.createViews(next_, *table));
  }

  void build(TableStep& step) {
    Table& table = *step.next;
    connection_.execute(dialect_.createTable(next_, table));
    const FilledTable filled =
        fillTable({connection_, dialect_, next_.name, table}, catalog_, *step.converted, progress_);
    for (const Index& index : table.indexes) connection_.execute(dialect_.createIndex(next_, table, index));
    table.records = step.rows;
    table.rejects = step.converted->rejects.size();
    table.keptValues = filled.keptValues;
    table.lastSequence = step.converted->highest;
    table.contentDigest = digestAfter(step, filled.digest);
    if (isFirstFormat()) step.lastGiven = std::max(step.lastGiven, SequenceNumber{filled.highestPlace});
    built_.emplace_back(&table, filled.digest);
  }

  // The new sequence starts above every number that the old one gave, even for rows since deleted.
  void automate(const TableStep& step) {
    Table table = *step.next;
    table.lastSequence = std::max(table.lastSequence, step.lastGiven);
    connection_.executeAll(dialect_.addAutomation(next_, table));
    connection_.executeAll(dialect_.raiseSequence(next_, table));
    connection_.executeAll(editor_->raisePlaces(next_, table, std::nullopt));
    connection_.executeAll(
        recountChains(dialect_, next_, table, step.buildsNew() ? Recount::Afresh : Recount::AfterEdit));
  }

  // In the first format, each detail's delete chain is a document that is named for the set's number. Sets may have
  // swapped numbers, so each document gets a temporary name first.
  void moveDeleteChains() {
    std::vector<std::string> moved;
    for (const TableStep& step : planned_.steps) {
      if (step.old == nullptr || step.old->kind != TableKind::Child) continue;
      const std::string was = deleteChainDocument(*step.old);
      if (step.next == nullptr || step.next->kind != TableKind::Child) {
        catalog_.removeDocument(was);
      } else if (step.next->id != step.old->id) {
        catalog_.renameDocument(was, "+" + moved.emplace_back(deleteChainDocument(*step.next)));
      }
    }
    for (const std::string& name : moved) catalog_.renameDocument("+" + name, name);
  }

  // In the second format it goes by the table's name, and tables may have swapped those.
  void moveFreedRecords() {
    std::vector<const Table*> renamed;
    const auto temporaryName = [](const Table& table) { return fmt::format("+{}", table.id); };
    for (const TableStep& step : planned_.steps) {
      if (step.old == nullptr || step.old->kind != TableKind::Child) continue;
      if (step.next == nullptr || step.next->kind != TableKind::Child) {
        catalog_.removeRows(CatalogTable::Freed, *step.old);
      } else if (step.next->name != step.old->name) {
        catalog_.renameRows(CatalogTable::Freed, step.old->name, temporaryName(*renamed.emplace_back(step.next)));
      }
    }
    for (const Table* table : renamed) catalog_.renameRows(CatalogTable::Freed, temporaryName(*table), table->name);
  }

  PlannedChange& planned_;
  const Dialect& dialect_;
  std::unique_ptr<Editor> editor_;
  Connection& connection_;
  Progress& progress_;
  Schema old_;
  Schema next_;
  Catalog catalog_;
  BuiltDigests built_;
};

}  // namespace

BuiltDigests applyPlannedChange(PlannedChange& planned, const ChangeRequest& request, const Target& target,
                                Connection& connection, Progress& progress) {
  BuiltDigests built = ChangeApplier(planned, target, connection, progress).run();
  if (planned.storesChecksums)
    storeChecksums(target, connection, planned.next, takeChecksums(planned.next.model, request.tiFile));
  return built;
}

}  // namespace tf
