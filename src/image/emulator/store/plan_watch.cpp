#include "image/emulator/store/plan_watch.h"

#include "image/emulator/store/sql_base.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

// In place, since readers and writers borrow the tables.
void takeContentsOf(const Plan& newer, Plan& plan, std::multiset<SetNumber>& synced) {
  plan.sourceDigest = newer.sourceDigest;
  for (Table& table : plan.tables) {
    const Table* now = newer.find(table.id);
    if (now == nullptr || now->links.size() != table.links.size()) continue;
    if (table.contentDigest != now->contentDigest) synced.insert(setOf(table));
    table.records = now->records;
    table.rejects = now->rejects;
    table.keptValues = now->keptValues;
    table.lastSequence = now->lastSequence;
    table.contentDigest = now->contentDigest;
    for (std::size_t i = 0; i < table.links.size(); ++i) table.links[i].hasOrphans = now->links[i].hasOrphans;
  }
}

bool reloadPlan(SqlBase& base, std::multiset<SetNumber>& synced) {
  try {
    const StoredCatalog now = readCatalog(*base.target, *base.connection, base.catalog.schema);
    takeContentsOf(now.plan, base.catalog.plan, synced);
    return now.model == base.catalog.model && now.plan.tables == base.catalog.plan.tables;
  } catch (const Error& error) {
    // A restore that is under way has made the catalog's tables, and not yet filled them.
    if (error.code() == ExitCode::UnreadableInput) return false;
    throw;
  }
}

}  // namespace

void PlanWatch::check(SqlBase& base) {
  try {
    isStale_ =
        isStale_ || !base.session->followPlan(*base.connection, base.catalog.schema, [&] { return reread(base); });
  } catch (const Error&) {
    if (base.liveCatalog().has(CatalogTable::Document)) throw;
    isStale_ = true;
  }
  if (isStale_) {
    throw Refusal(ConditionWord::LayoutChanged,
                  fmt::format("{} in {} has been replaced, removed or given another layout since DBOPEN",
                              base.catalog.plan.database, base.target->description()));
  }
  askedAt_ = Clock::now();
  dueAt_ = askedAt_ + base.session->followInterval();
}

bool PlanWatch::reread(SqlBase& base) {
  const std::uint64_t hash = base.liveCatalog().contentsHash();
  if (hash != documentsHash_ && !reloadPlan(base, synced_)) return false;
  documentsHash_ = hash;
  return true;
}

}  // namespace tf
