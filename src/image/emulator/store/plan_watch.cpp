#include "image/emulator/store/plan_watch.h"

#include <ctime>

#include "image/emulator/store/sql_base.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

constexpr std::chrono::milliseconds kLongestGapBetweenCalls{1};

// The steady clock as it stood at the kernel's last tick, at most 10 ms ago. It is much quicker to read.
std::chrono::steady_clock::time_point timeOfLastTick() {
  timespec time{};
  ::clock_gettime(CLOCK_MONOTONIC_COARSE, &time);
  return std::chrono::steady_clock::time_point(std::chrono::seconds(time.tv_sec) +
                                               std::chrono::nanoseconds(time.tv_nsec));
}

// Unlike a pipeline, a single query recovers if someone has changed the type of a column that it was prepared for.
Results queryTogether(Connection& connection, std::span<const Command> queries) {
  try {
    return connection.pipeline(queries);
  } catch (const Error& failure) {
    if (failure.cause() != Error::Cause::Other) throw;
    try {
      Results results;
      for (const Command& query : queries) results.push_back(connection.query(query.sql, query.parameters));
      return results;
    } catch (const Error&) {
      // Within a transaction, the second failure only says that there was a first.
    }
    throw;
  }
}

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
  noteChecked(base);
}

// A check falls due early, so that a query is likely to take it along before it needs a round trip of its own.
void PlanWatch::noteChecked(const SqlBase& base) {
  const Clock::duration interval = base.session->followInterval();
  hasChecked_ = true;
  busyAt_ = Clock::now();
  dueAt_ = busyAt_ + (base.connection->pipelines() ? interval / 2 : interval);
  overdueAt_ = busyAt_ + interval * 4 / 5;
}

void PlanWatch::noteCallBegan() {
  const Clock::time_point now = Clock::now();
  if (now - busyAt_ > kLongestGapBetweenCalls) dueAt_ = {};
  busyAt_ = now;
}

// DBGET does not note its beginning, so its pause is measured here.
bool PlanWatch::isDue() {
  noteCallBegan();
  return isStale_ || (hasChecked_ && busyAt_ > dueAt_);
}

void PlanWatch::checkIfOverdue(SqlBase& base) {
  if (timeOfLastTick() > overdueAt_) check(base);
}

std::unique_ptr<RowReader> PlanWatch::query(SqlBase& base, const std::string& sql, Row parameters) {
  if (isDue()) {
    if (base.connection->pipelines()) return std::move(pipelined(base, {{sql, parameters}}, true).front());
    check(base);
  }
  std::unique_ptr<RowReader> rows = base.connection->query(sql, parameters);
  busyAt_ = Clock::now();
  return rows;
}

Results PlanWatch::queryAll(SqlBase& base, std::vector<Command> queries) {
  return pipelined(base, std::move(queries), isDue());
}

// The version is read last, so that it is never older than the rows. If it is new, they are read again after the check.
Results PlanWatch::pipelined(SqlBase& base, std::vector<Command> queries, bool checks) {
  requireCurrent(base);
  if (checks) {
    if (versionSql_.empty()) versionSql_ = base.session->planVersionSql(base.catalog.schema);
    queries.push_back({versionSql_, {}});
  }
  Results results = queryTogether(*base.connection, queries);
  busyAt_ = Clock::now();
  if (!checks) return results;
  RowReader& version = *results.back();
  if (version.next() && version.row()[0].text() == base.session->planVersion()) {
    noteChecked(base);
    return results;
  }
  check(base);
  queries.pop_back();
  return queryTogether(*base.connection, queries);
}

bool PlanWatch::reread(SqlBase& base) {
  const std::uint64_t hash = base.liveCatalog().contentsHash();
  if (hash != documentsHash_ && !reloadPlan(base, synced_)) return false;
  documentsHash_ = hash;
  return true;
}

}  // namespace tf
