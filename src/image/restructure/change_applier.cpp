#include "image/restructure/change_applier.h"

#include <algorithm>

#include "core/dialects/upkeep.h"
#include "image/audit/checksum_report.h"
#include "image/catalog/stored_catalog.h"
#include "image/restructure/table_filling.h"

namespace tf {
namespace {

// A table that had been written to since its load differs from its digest by as much afterwards, so otsync still asks.
std::optional<ContentDigest> digestAfter(const TableStep& step, ContentDigest loaded) {
  if (step.old == nullptr) return loaded;
  const std::optional<ContentDigest>& stored = step.old->contentDigest;
  if (!stored) return std::nullopt;
  return ContentDigest{raw(loaded) + raw(*stored) - raw(step.converted->oldDigest)};
}

class Enactment {
 public:
  Enactment(Proposal& proposal, const Target& target, Connection& connection, Progress& progress)
      : proposal_(proposal),
        dialect_(target.dialect()),
        connection_(connection),
        progress_(progress),
        old_(proposal.requested.old.plannedSchema()),
        next_(proposal.next.plannedSchema()),
        catalog_(target, connection, old_.name) {}

  BuiltDigests run() {
    proposal_.security.provideRoles(connection_, proposal_.next);
    connection_.executeAll(proposal_.asOwner);
    dropOld();
    buildNew();
    for (const TableStep& step : proposal_.steps) {
      if (step.buildsNew() || step.renewsTriggers) automate(step);
    }
    moveDeleteChains();
    storeCatalog(connection_, dialect_, proposal_.next);
    proposal_.security.store(connection_, proposal_.next);
    connection_.executeAll(proposal_.carriedOver);
    connection_.executeAll(dialect_.withholdRights(next_));
    return std::move(built_);
  }

 private:
  void dropOld() {
    for (const TableStep& step : proposal_.steps) {
      if (step.renewsTriggers) connection_.executeAll(dialect_.dropAutomation(old_, *step.old));
    }
    const Tables doomed = proposal_.doomedTables();
    connection_.executeAll(dropKeys(dialect_, old_, doomed));
    for (const Table* table : doomed) {
      if (table->linesView)
        connection_.execute("DROP VIEW IF EXISTS " + dialect_.qualified(old_.name, table->linesView->name));
      connection_.execute(dialect_.dropTable(dialect_.qualified(old_.name, *table)));
      for (const CatalogTable side : {CatalogTable::Kept, CatalogTable::Reject}) catalog_.removeRows(side, *table);
    }
  }

  void buildNew() {
    std::uint64_t rows = 0;
    for (const TableStep& step : proposal_.steps) rows += step.buildsNew() ? step.rows : 0;
    progress_.begin("Writing", rows, "entries");
    Tables tables;
    for (TableStep& step : proposal_.steps) {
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
    const FilledTable filled = fillTable({connection_, dialect_, next_.name, table}, *step.converted, progress_);
    for (const Index& index : table.indexes) connection_.execute(dialect_.createIndex(next_, table, index));
    table.records = step.rows;
    table.rejects = step.converted->rejects.size();
    table.keptValues = filled.keptValues;
    table.lastSequence = step.converted->highest;
    table.contentDigest = digestAfter(step, filled.digest);
    step.lastGiven = std::max(step.lastGiven, SequenceNumber{filled.highestPlace});
    built_.emplace_back(&table, filled.digest);
  }

  // The sequence never gives a number twice.
  void automate(const TableStep& step) {
    Table table = *step.next;
    table.lastSequence = std::max(table.lastSequence, step.lastGiven);
    connection_.executeAll(dialect_.addAutomation(next_, table));
    connection_.executeAll(dialect_.raiseSequence(next_, table));
  }

  // They are named for their sets' numbers, and go by way of other names, since sets may have changed places.
  void moveDeleteChains() {
    std::vector<std::string> moved;
    for (const TableStep& step : proposal_.steps) {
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

  Proposal& proposal_;
  const Dialect& dialect_;
  Connection& connection_;
  Progress& progress_;
  Schema old_;
  Schema next_;
  Catalog catalog_;
  BuiltDigests built_;
};

}  // namespace

BuiltDigests enact(Proposal& proposal, const ChangeRequest& request, const Target& target, Connection& connection,
                   Progress& progress) {
  BuiltDigests built = Enactment(proposal, target, connection, progress).run();
  if (proposal.storesChecksums)
    storeChecksums(target, connection, proposal.next, takeChecksums(proposal.next.model, request.tiFile));
  return built;
}

}  // namespace tf
