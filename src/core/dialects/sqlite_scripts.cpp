// The sqlite3 shell's scripts.
#include <fmt/core.h>

#include <algorithm>

#include "core/dialects/script_check.h"
#include "core/dialects/script_styles.h"

namespace tf {
namespace {

bool holdsReals(const Table& table) {
  return std::ranges::any_of(table.columns, [](const Column& column) {
    return column.type.kind == SqlKind::Single || column.type.kind == SqlKind::Double;
  });
}

std::string sqliteCheckQueries(const ScriptRun& run) {
  const Plan& plan = run.schema.plan;
  // The shell has had the defensive setting since 3.26, and ieee754() since 3.33.
  const int oldest = std::ranges::any_of(plan.tables, holdsReals) ? 33 : 26;
  ScriptObstacles obstacles{
      {fmt::format("CAST(substr(sqlite_version(), 3) AS INTEGER) < {}", oldest),
       fmt::format("the sqlite3 shell is older than 3.{}; put a newer one first on the PATH", oldest)},
      {"(SELECT encoding FROM pragma_encoding) <> 'UTF-8'", "the file's encoding is UTF-16; use a new file"}};
  if (run.step == ScriptStep::Load) {
    obstacles.push_back(tablesAreMissing(
        plan, fmt::format("SELECT count(*) FROM sqlite_master WHERE type = 'table' AND upper(name) IN ({})",
                          ownTableLiterals(plan))));
  }
  Statements queries = selectEach(sqliteDialect(), obstacles);
  if (run.loads()) {
    queries.push_back(
        fmt::format("SELECT {}\n  FROM sqlite_master WHERE type = 'trigger' AND upper(tbl_name) IN ({})\n    AND "
                    "upper(name) NOT IN ({})",
                    othersTrigger(sqliteDialect(), "tbl_name", "trigger", "name"), replacedTableLiterals(run),
                    ownTriggerLiterals(run)));
  }
  return checkFile(sqliteDialect(), "", queries);
}

constexpr ScriptCheck kSqliteCheck{
    .shellFunctions = R"sh(check_client() {
  writable=yes
  for place in "${OT_TARGET%/*}/" "$OT_TARGET"; do
    if [ -w "$place" ] || { [ "$place" = "$OT_TARGET" ] && [ ! -e "$place" ]; }; then continue; fi
    obstacle 4 "cannot write to $place; the file and its folder, where the journal goes, must both be writable"
    writable=''
  done
  require_program sqlite3 "install SQLite's shell" && [ -n "$writable" ]
}
check_loader() { :; }
# The check makes no file.
run_check() (
  [ -e "$OT_TARGET" ] || OT_TARGET=:memory:
  run_sql "$1"
)
)sh",
    .queries = sqliteCheckQueries,
};

constexpr ScriptStyle kSqliteScripts{
    .name = "SQLITE",
    .prologue = ".bail on\n.timeout 10000\nPRAGMA foreign_keys = OFF;\nBEGIN IMMEDIATE;\n",
    .epilogue = "COMMIT;\n",
    .shellFunctions = R"sh(# OT_TARGET is the database file.
case $OT_TARGET in /*) ;; *) OT_TARGET=$PWD/$OT_TARGET ;; esac
run_sql() { sqlite3 -batch -bail -init /dev/null "$OT_TARGET" <"$1"; }
run_loader() { run_sql "$1"; }
)sh",
    .check = &kSqliteCheck,
    .targetIsFile = true,
    .hasUsers = false,
};

}  // namespace

const ScriptStyle& sqliteScriptStyle() { return kSqliteScripts; }

}  // namespace tf
