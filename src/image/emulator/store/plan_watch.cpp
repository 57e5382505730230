#include "image/emulator/store/plan_watch.h"

#include <sys/stat.h>

#include <cerrno>

#include "core/base/text.h"
#include "image/emulator/store/sql_base.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

// For a caller that never pauses. Asking a server takes a round trip, and holds up the rows that are on their way.
constexpr std::chrono::milliseconds kFileWatchInterval{1};
constexpr std::chrono::milliseconds kServerWatchInterval{50};

std::string catalogTableIn(const SqlBase& base, CatalogTable table) {
  return base.target->dialect().qualified(base.catalog.schema, catalogTable(table));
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
  const bool isFile = base.target->dialect().style().targetIsFile;
  try {
    isStale_ = isStale_ || !(isFile ? followFile(base) : followServer(base));
  } catch (const Error&) {
    if (base.connection->hasTable(base.catalog.schema, catalogTable(CatalogTable::Document).name)) throw;
    isStale_ = true;
  }
  if (isStale_) {
    throw Refusal(ConditionWord::LayoutChanged,
                  fmt::format("{} in {} has been replaced, removed or given another layout since DBOPEN",
                              base.catalog.plan.database, base.target->description()));
  }
  askedAt_ = Clock::now();
  dueAt_ = askedAt_ + (isFile ? kFileWatchInterval : kServerWatchInterval);
}

bool PlanWatch::followFile(SqlBase& base) {
  Connection& connection = *base.connection;
  if (file_.empty()) file_ = connection.texts("SELECT file FROM pragma_database_list WHERE name = 'main'").at(0);
  struct stat file {};
  if (::stat(file_.c_str(), &file) == 0 ? fmt::format("{}:{}", file.st_dev, file.st_ino) != base.storage
                                        : errno == ENOENT)
    return false;
  const std::string state = fmt::format("{} {} {}", file.st_size, file.st_ctim.tv_sec, file.st_ctim.tv_nsec);
  // A file that was copied over this one can have the same change counter, and SQLite would then trust its cache.
  if (state != fileState_) connection.execute("PRAGMA shrink_memory");
  const ChangeMark mark = connection.changeMark(base.catalog.schema);
  if (state == fileState_ && mark == mark_) return true;
  const std::vector<std::string> versions =
      connection.texts(fmt::format("SELECT schema_version || ' ' || LOGRECNUM FROM pragma_schema_version, {}",
                                   catalogTableIn(base, CatalogTable::Sync)));
  if (!followStamp(base, state + " " + join(versions, " "))) return false;
  fileState_ = state;
  mark_ = mark;
  return true;
}

// Whatever stores a plan, or restores one, writes new rows.
bool PlanWatch::followServer(SqlBase& base) {
  const std::vector<std::string> rows = base.connection->texts(
      fmt::format("SELECT concat(tableoid, ' ', xmin) FROM {} WHERE DOCUMENT_NAME = '{}' AND PART_NO = 1",
                  catalogTableIn(base, CatalogTable::Document), kPlanDocument));
  return !rows.empty() && followStamp(base, rows[0]);
}

bool PlanWatch::followStamp(SqlBase& base, const std::string& stamp) {
  if (stamp == stamp_) return true;
  const std::vector<std::string> parts = base.connection->texts(
      fmt::format("SELECT CONTENT FROM {} WHERE DOCUMENT_NAME IN ($1, $2) ORDER BY DOCUMENT_NAME, PART_NO",
                  catalogTableIn(base, CatalogTable::Document)),
      textRow(kModelDocument, kPlanDocument));
  const std::uint64_t hash = hashBytes(asBytes(join(parts, "")));
  if (hash != documentsHash_ && !reloadPlan(base, synced_)) return false;
  documentsHash_ = hash;
  stamp_ = stamp;
  return true;
}

}  // namespace tf
