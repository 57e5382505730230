#include "core/engines/postgresql/pg_obstacles.h"

#include <algorithm>
#include <thread>

#include "core/base/clock.h"
#include "core/base/text.h"
#include "core/dialects/postgresql_server_check.h"
#include "core/engines/postgresql/pg_data_fit.h"
#include "core/engines/postgresql/pg_lock_table.h"
#include "core/engines/postgresql/pg_objects.h"
#include "core/engines/postgresql/pg_table_settings.h"
#include "core/plan/record_source.h"
#include "core/target/catalog.h"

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

// It is rolled back. An event trigger, for one, shows in no other way.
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

void addObstacles(Obstacles& obstacles, const Obstacles& more) {
  obstacles.insert(obstacles.end(), more.begin(), more.end());
}

// A refusal keeps its own exit code, and names the rest as well.
void examineOldCopy(const Target& target, Connection& connection, const IntendedRun& run, Obstacles& obstacles) {
  std::optional<Plan> old;
  try {
    const Transaction snapshot(connection, Intent::Read);
    old = replaceablePlan(target, connection, run.plan, run.ifPresent);
  } catch (const Error& error) {
    if (obstacles.empty()) throw;
    // A right that it lacks is among the obstacles.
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
