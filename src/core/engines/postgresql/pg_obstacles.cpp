#include "core/engines/postgresql/pg_obstacles.h"

#include <algorithm>
#include <thread>

#include "core/base/clock.h"
#include "core/base/text.h"
#include "core/dialects/postgresql_server_check.h"
#include "core/engines/postgresql/pg_lock_table.h"
#include "core/engines/postgresql/pg_objects.h"
#include "core/engines/postgresql/pg_table_settings.h"
#include "core/plan/plan_fitting.h"
#include "core/plan/text_repertoire.h"
#include "core/target/catalog.h"
#include "core/values/charset.h"

namespace tf {
namespace {

std::uint64_t recordsInLargestTable(const IntendedRun& run) {
  std::uint64_t most = 0;
  for (const Table& table : run.plan.tables) {
    std::uint64_t count = 0;
    const std::unique_ptr<TableSource> records = run.source.open(table);
    for (const auto cursor = records->readAll(); cursor->next() != nullptr;) ++count;
    most = std::max(most, count);
  }
  return most;
}

PostgresqlNeeds needsOf(Connection& connection, const IntendedRun& run) {
  if (run.work == Work::Sync)
    return {.plan = run.plan, .changesTables = true, .readsTables = true, .createsTemporaryTables = true};
  PostgresqlNeeds needs{.plan = run.plan,
                        .createsTables = true,
                        .createsWorkSchema = true,
                        .changesTables = run.ifPresent == IfPresent::Replace,
                        .locks = locksToBuild(run.plan)};
  for (const Role& role : run.roles) needs.roles.push_back(role.name);
  if (connection.texts("SHOW temp_file_limit").at(0) != "-1") needs.sortedRows = recordsInLargestTable(run);
  return needs;
}

// Makes and drops a table, and rolls that back. Some obstacles, such as an event trigger, show in no other way.
Obstacles refusedDefinitions(Connection& connection, const IntendedRun& run) {
  const Transaction rehearsal(connection, Intent::Write);
  try {
    // A sync makes its tables for staging rows in the temporary schema.
    const std::string schema = run.work == Work::Load ? run.plan.schema + "$trial" : "pg_temp";
    if (run.work == Work::Load) connection.executeAll(postgresqlDialect().provideSchema(schema));
    connection.executeAll(
        {fmt::format("CREATE TABLE {}.trial ()", schema), fmt::format("DROP TABLE {}.trial", schema)});
  } catch (const Error& error) {
    return {{fmt::format("a table cannot be made and dropped ({})", error.what()),
             "lift what forbids that for this logon"}};
  }
  return {};
}

// An index entry has 2704 bytes, with its header and a place. A longer key may still fit, since it is compressed.
constexpr std::size_t kKeyBytesThatFit = 2680;

// The server is asked, since iconv's tables are not quite its own.
bool holdsCharacter(Connection& connection, const std::string& character) {
  try {
    return connection.texts("SELECT $1::text", textRow(character)).at(0) == character;
  } catch (const Error& error) {
    if (error.cause() != Error::Cause::DataRefused) throw;
    return false;
  }
}

Obstacles encodingObstacles(Connection& connection, const RecordSource& source, const Plan& plan,
                            const std::string& encoding, Progress& progress) {
  constexpr std::size_t kListed = 5;
  std::vector<std::string> lacking;
  for (const auto& [character, place] : nonAsciiCharacters(source, plan, progress)) {
    if (!holdsCharacter(connection, character))
      lacking.push_back(fmt::format("{} (UTF-8 {}) in {}", character, toHex(asBytes(character)), place));
  }
  if (lacking.empty()) return {};
  const std::string count = counted(lacking.size(), "character");
  lacking.resize(std::min(lacking.size(), kListed));
  return {{fmt::format("the database's encoding, {}, lacks {} of the data, such as {}", encoding, count,
                       join(lacking, ", and ")),
           "use a database created with ENCODING 'UTF8'"}};
}

bool mayOverflowIndex(const Table& table, ColumnIndex index) {
  return table.isKeyOrLink(index) && table.columns[index].type.length * Charset::kMaxUtf8Bytes > kKeyBytesThatFit;
}

// Only the server knows how well a key compresses, so it is given an index like the real one, which is rolled back.
class IndexTrial {
 public:
  IndexTrial(Connection& connection, const Table& table, const Column& key)
      : connection_(connection), transaction_(connection, Intent::Write) {
    connection.executeAll({"SET TRANSACTION READ WRITE",
                           fmt::format("CREATE TEMPORARY TABLE ot$keys (key {}, place bigint DEFAULT 1)",
                                       postgresqlDialect().typeName(key.type)),
                           fmt::format("CREATE INDEX ON pg_temp.ot$keys (key{})", table.keyColumn ? "" : ", place")});
  }
  void add(const Cell& key) { connection_.execute("INSERT INTO pg_temp.ot$keys VALUES ($1)", std::array{key}); }

 private:
  Connection& connection_;
  Transaction transaction_;
};

std::optional<Obstacle> keyObstacle(Connection& connection, const RecordSource& source, const Table& table,
                                    const Column& key) {
  std::optional<IndexTrial> trial;
  ColumnCodec codec(key.stored);
  const std::unique_ptr<TableSource> records = source.open(table);
  for (const auto cursor = records->readAll(); const SourceRecord* record = cursor->next();) {
    const Cell value = codec.valueIn(record->bytes);
    if (value.text().size() <= kKeyBytesThatFit) continue;
    try {
      if (!trial) trial.emplace(connection, table, key);
      trial->add(value);
    } catch (const Error& error) {
      const std::string what = fmt::format("the key {} of {} record {} has {} bytes", key.name, table.sourceName,
                                           record->number, value.text().size());
      if (error.cause() == Error::Cause::DataRefused) {
        return Obstacle{what + ", which even compressed is past the index row limit of 2704",
                        "shorten such keys, or migrate to SQLite"};
      }
      return Obstacle{what + ", and fits the index row limit of 2704 only if it compresses well",
                      "let this logon create temporary tables, so that it can be tried"};
    }
  }
  return std::nullopt;
}

std::vector<std::pair<const Table*, const Column*>> longKeysOf(const Plan& plan) {
  std::vector<std::pair<const Table*, const Column*>> keys;
  for (const Table& table : plan.tables) {
    for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
      if (mayOverflowIndex(table, i)) keys.emplace_back(&table, &table.columns[i]);
    }
  }
  return keys;
}

// Whether the database's encoding can hold the source's characters, and its indexes the keys. It reads the source only
// if the encoding is a narrow one, or if a key could be too long.
Obstacles dataObstacles(Connection& connection, const IntendedRun& run, const EngineLimits& limits) {
  const std::string encoding = connection.texts("SHOW server_encoding").at(0);
  const bool holdsAnyText = encoding == "UTF8" || encoding == "SQL_ASCII";
  if (holdsAnyText && longKeysOf(run.plan).empty()) return {};

  // The data decides whether a key is text or binary. The run itself reports on that.
  Plan plan = run.plan;
  Findings unreported;
  (run.work == Work::Load ? fitPlanToData : widenPlanForData)(plan, run.source, limits,
                                                              {unreported, run.job.progress, run.job.jobs});
  Obstacles obstacles =
      holdsAnyText ? Obstacles() : encodingObstacles(connection, run.source, plan, encoding, run.job.progress);
  for (const auto& [table, key] : longKeysOf(plan)) {
    if (const std::optional<Obstacle> obstacle = keyObstacle(connection, run.source, *table, *key))
      obstacles.push_back(*obstacle);
  }
  return obstacles;
}

void addObstacles(Obstacles& obstacles, const Obstacles& more) {
  obstacles.insert(obstacles.end(), more.begin(), more.end());
}

// A refusal to replace the old copy is thrown with its own exit code, and its message lists the other obstacles too.
void examineOldCopy(const Target& target, Connection& connection, const IntendedRun& run, Obstacles& obstacles) {
  std::optional<Plan> old;
  try {
    const Transaction snapshot(connection, Intent::Read);
    old = replaceablePlan(target, connection, run.plan, run.ifPresent);
  } catch (const Error& error) {
    if (obstacles.empty()) throw;
    // The old copy could not be read, for want of a right that is already among the obstacles.
    if (error.code() == ExitCode::OutputFailed) return;
    throw Error(error.code(), fmt::format("{}\nbesides that:{}", error.what(), listOf(obstacles)));
  }
  // A run that loads only some sets leaves the old copy in use.
  if (old && run.start != Start::Share) addObstacles(obstacles, openPrograms(connection, *old));
}

}  // namespace

Obstacles postgresqlObstacles(const Target& target, Connection& connection, const IntendedRun& run,
                              const EngineLimits& limits) {
  Obstacles obstacles;
  for (const auto rows = connection.query(postgresqlObstaclesQuery(needsOf(connection, run)), {}); rows->next();)
    obstacles.push_back({printable(rows->row()[0].text()), printable(rows->row()[1].text())});
  if (obstacles.empty()) obstacles = refusedDefinitions(connection, run);
  if (run.work == Work::Load) examineOldCopy(target, connection, run, obstacles);
  addObstacles(obstacles, dataObstacles(connection, run, limits));
  return obstacles;
}

std::optional<Plan> replaceablePlan(const Target& target, Connection& connection, const Plan& plan,
                                    IfPresent ifPresent) {
  std::optional<Plan> old;
  std::vector<std::string> others;
  const Catalog catalog(target, connection, plan.schema);
  if (const std::optional<CatalogHeader> header = catalog.header()) {
    if (ifPresent == IfPresent::Refuse) throw alreadyHolds(target, header->database);
    old = catalog.contents().plan;
    // A schema that was renamed still holds its old name, and another migration may have that by now.
    old->schema = plan.schema;
    others = dependentsOf(connection, *old);
  }
  append(others, nameClashes(connection, plan, old ? &*old : nullptr));
  if (old) append(others, settingsLostInReplacing(connection, *old, plan));
  if (!others.empty()) throw wouldHarm(target, others);
  return old;
}

Obstacles openPrograms(Connection& connection, const Plan& plan) {
  // A server takes a moment to notice that a process has died.
  constexpr Seconds kGrace{0.5};
  const std::string sql = fmt::format(
      "SELECT coalesce(regexp_replace(application_name, '^{}(\\S*) (\\S*) (\\S*)', '\\2 (process \\1 on \\3)'), "
      "'session ' || pid) FROM ({}) opens LEFT JOIN pg_catalog.pg_stat_activity USING (pid) ORDER BY 1",
      kOpenLabelLead, opensQuery(plan));
  for (const Stopwatch waiting;; std::this_thread::sleep_for(Seconds(0.02))) {
    const std::vector<std::string> programs = connection.texts(sql);
    if (programs.empty()) return {};
    if (waiting.elapsed() > kGrace)
      return {{plan.database + " is open through libot", "close its programs first: " + join(programs, ", ")}};
  }
}

}  // namespace tf
