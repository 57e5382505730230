// Scripts for sqlcmd and bcp. They follow the vendor's documentation, and have never been executed.
#include <fmt/core.h>

#include "core/dialects/script_check.h"
#include "core/dialects/script_styles.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

ScriptObstacle lacksPermission(std::string_view permission, const std::string& andCondition = "") {
  return {
      fmt::format("HAS_PERMS_BY_NAME(QUOTENAME(DB_NAME()), 'DATABASE', '{}') = 0{}", permission, andCondition),
      fmt::format("the logon lacks {} in the database; grant it, or make the logon a member of db_owner", permission)};
}

void checkSqlServerLoad(ScriptObstacles& obstacles, const ScriptRun& run) {
  const Plan& plan = run.schema.plan;
  if (run.step == ScriptStep::Build) {
    obstacles.push_back(lacksPermission("CREATE TABLE"));
    obstacles.push_back(lacksPermission(
        "CREATE SCHEMA",
        fmt::format("\n    AND (SCHEMA_ID('{}') IS NULL OR SCHEMA_ID('{}') IS NULL)", kSharedSchema, plan.schema)));
    if (!ownViewNames(plan).empty()) obstacles.push_back(lacksPermission("CREATE VIEW"));
  }
  for (const char* permission : {"ALTER", "SELECT", "INSERT", "UPDATE", "DELETE", "REFERENCES"}) {
    obstacles.push_back({fmt::format("SCHEMA_ID('{0}') IS NOT NULL AND HAS_PERMS_BY_NAME('{0}', 'SCHEMA', '{1}') = 0",
                                     plan.schema, permission),
                         fmt::format("the logon lacks {0} on the schema; run GRANT {0} ON SCHEMA::{1} for it",
                                     permission, plan.schema)});
  }
  obstacles.push_back(othersReferToTables(
      plan,
      fmt::format("EXISTS (SELECT 1 FROM sys.foreign_keys WHERE OBJECT_SCHEMA_NAME(referenced_object_id) = '{0}'\n"
                  "    AND OBJECT_NAME(referenced_object_id) IN ({1})\n"
                  "    AND NOT (schema_id = SCHEMA_ID('{0}') AND name LIKE 'F[0-9][0-9][_]%'))",
                  plan.schema, ownTableLiterals(plan))));
}

std::string sqlServerCheckQueries(const ScriptRun& run) {
  const Dialect& dialect = sqlServerDialect();
  const Plan& plan = run.schema.plan;
  ScriptObstacles obstacles{// The editions from 5 on are Azure's, which all say version 12.
                            {"CAST(SERVERPROPERTY('EngineEdition') AS int) < 5 AND @@MICROSOFTVERSION / 0x1000000 < 14",
                             "the server is older than SQL Server 2017; use 2019 or later"},
                            {"CAST(DATABASEPROPERTYEX(DB_NAME(), 'Updateability') AS nvarchar(20)) = N'READ_ONLY'",
                             "the database is READ_ONLY; set it to READ_WRITE, or connect to the primary"}};
  if (run.step != ScriptStep::Build) {
    obstacles.push_back(tablesAreMissing(
        plan, fmt::format("SELECT COUNT(*) FROM sys.tables WHERE schema_id = SCHEMA_ID('{}') AND name IN ({})",
                          plan.schema, ownTableLiterals(plan))));
  }
  if (run.loads()) checkSqlServerLoad(obstacles, run);
  Statements queries;
  if (!run.roles.empty()) {
    obstacles.push_back(lacksPermission("ALTER ANY USER"));
    obstacles.push_back({"HAS_PERMS_BY_NAME(NULL, NULL, 'ALTER ANY LOGIN') = 0",
                         "the logon lacks ALTER ANY LOGIN; grant it, or make the logon a member of securityadmin"});
    queries.push_back(
        fmt::format("IF CAST(SERVERPROPERTY('IsIntegratedSecurityOnly') AS int) = 1\n  PRINT '{}the server takes only "
                    "Windows authentication, so no class can log on; turn on mixed mode'",
                    kWarningMark));
  }
  for (const auto& [condition, text] : obstacles)
    queries.push_back(fmt::format("IF {}\n  PRINT {}", condition, dialect.quoted(std::string(kObstacleMark) + text)));
  return checkFile(dialect, "", queries);
}

constexpr ScriptCheck kSqlServerCheck{
    .shellFunctions = R"sh(require_target
check_client() { require_program sqlcmd "install mssql-tools18"; }
check_loader() {
  [ -z "${OT_SERVER_FOLDER:-}" ] || return 0
  require_program bcp "install mssql-tools18, or set OT_SERVER_FOLDER" || return
  [ -n "$1" ] || return 0
  answer=$(run_bcp INFORMATION_SCHEMA.SCHEMATA out /dev/null -c 2>&1) && return
  obstacle 4 "bcp cannot log on, though sqlcmd can; use a trusted connection, or put the .DAT and .CLT files in a folder
that the server can read, and name it in OT_SERVER_FOLDER. bcp said: $answer"
}
run_check() { run_sql "$1"; }
)sh",
    .queries = sqlServerCheckQueries,
    .reachFiles = "server_reads",
};

constexpr ScriptStyle kSqlServerScripts{
    .name = "SQL_SERVER",
    .prologue = "SET NOCOUNT ON;\nSET XACT_ABORT ON;\nGO\n",
    .shellFunctions = R"sh(# OT_TARGET is SERVER/DATABASE. Without a user, the logon is a trusted connection.
server=${OT_TARGET%%/*}
case $OT_TARGET in */*) database=${OT_TARGET#*/} ;; *) database='' ;; esac
# bcp does not read sqlcmd's variables, and both must reach the same database.
server=${server:-${SQLCMDSERVER:-}} database=${database:-${SQLCMDDBNAME:-}}
user=${OT_USER:-${SQLCMDUSER:-}} password=${OT_PASSWORD:-${SQLCMDPASSWORD:-}}
require_target() {
  [ -z "$server" ] || [ -z "$database" ] || return 0
  printf '%s: set OT_TARGET to SERVER/DATABASE\n' "$0" >&2
  exit 2
}
# A comma in the name after -i would separate two files.
run_sql() (
  require_target
  [ -z "$user" ] || export SQLCMDUSER="$user" SQLCMDPASSWORD="$password"
  LC_ALL=C.UTF-8 sqlcmd -b -x -I -S "$server" -d "$database" ${OT_TRUST_CERTIFICATE:+-C} -i /dev/stdin <"$1"
)
# bcp takes a password only as an argument or at its prompt. With no terminal to ask, the prompt reads standard input.
run_bcp() (
  require_target
  set -- bcp "$@" -S "$server" -d "$database" ${OT_TRUST_CERTIFICATE:+-u}
  if [ -n "$user" ]; then set -- "$@" -U "$user"; else set -- "$@" -T; fi
  if [ -n "$user" ] && command -v setsid >/dev/null; then set -- setsid -w "$@"; fi
  printf '%s\n' "$password" | LC_ALL=C.UTF-8 "$@"
)
# With OT_SERVER_FOLDER, the server reads its own copies of the data and format files, and bcp is not needed.
on_server() { printf "N'%s'" "$(printf '%s/%s' "$OT_SERVER_FOLDER" "$1" | sed "s/'/''/g")"; }
server_reads() {
  [ -n "${OT_SERVER_FOLDER:-}" ] || return 0
  printf 'DECLARE @first int = (SELECT TOP 1 1 FROM OPENROWSET(BULK %s, FORMATFILE = %s) r);\nGO\n' \
    "$(on_server "$1.DAT")" "$(on_server "$1.CLT")" | run_sql /dev/stdin >&2
}
run_loader() {
  if [ -n "${OT_SERVER_FOLDER:-}" ]; then
    printf 'BULK INSERT %s FROM %s WITH (FORMATFILE = %s, KEEPNULLS, MAXERRORS = 0, BATCHSIZE = 100000);\nGO\n' \
      "$3" "$(on_server "$2")" "$(on_server "${1##*/}")" | run_sql /dev/stdin
  else
    run_bcp "$3" in "$2" -f "$1" -k -m 1 -b 100000
  fi
}
)sh",
    .check = &kSqlServerCheck,
    .controlComment = "",
};

}  // namespace

const ScriptStyle& sqlServerScriptStyle() { return kSqlServerScripts; }

}  // namespace tf
