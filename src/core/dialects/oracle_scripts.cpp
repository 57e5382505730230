// Scripts for SQL*Plus and SQL*Loader. They follow the vendor's documentation, and have never been executed.
#include <fmt/core.h>

#include "core/base/text.h"
#include "core/dialects/script_check.h"
#include "core/dialects/script_styles.h"
#include "core/plan/catalog_tables.h"

namespace tf {
namespace {

constexpr std::string_view kOracleRelease =
    "(SELECT MAX(TO_NUMBER(REGEXP_SUBSTR(VERSION, '[0-9]+'))) FROM PRODUCT_COMPONENT_VERSION\n"
    "    WHERE PRODUCT LIKE 'Oracle%')";

std::string lacksPrivilege(std::string_view privilege) {
  return fmt::format("NOT EXISTS (SELECT 1 FROM SESSION_PRIVS WHERE PRIVILEGE = '{}')", privilege);
}

void requirePrivileges(ScriptObstacles& obstacles, std::string_view privileges, const std::string& andCondition = "") {
  for (const std::string_view privilege : split(privileges, ',')) {
    obstacles.push_back({lacksPrivilege(privilege) + andCondition,
                         fmt::format("the logon lacks {}; grant it, or log on as an administrator", privilege)});
  }
}

void checkOracleOwners(ScriptObstacles& obstacles, const ScriptRun& run) {
  if (run.createsOwner) {
    obstacles.push_back({fmt::format("{} < 18", kOracleRelease), "the server is older than 18c; use 19c or later"});
    requirePrivileges(obstacles, "CREATE USER");
    return;
  }
  obstacles.push_back(
      {fmt::format("(SELECT COUNT(*) FROM ALL_USERS WHERE USERNAME IN ('{}', '{}')) < 2", kSharedSchema,
                   run.schema.name),
       fmt::format("the user {} or {} does not exist; give -f to otgendb", kSharedSchema, run.schema.name)});
}

void checkOracleLoad(ScriptObstacles& obstacles, const ScriptRun& run) {
  const Plan& plan = run.schema.plan;
  // From release 23 on, these can be granted for one schema, and SESSION_PRIVS does not show that.
  const std::string asAnother = fmt::format("\n    AND USER <> '{}' AND {} < 23", plan.schema, kOracleRelease);
  if (run.step == ScriptStep::Build) requirePrivileges(obstacles, "CREATE ANY TABLE", asAnother);
  requirePrivileges(obstacles, "DROP ANY TABLE,CREATE ANY INDEX,CREATE ANY SEQUENCE,CREATE ANY TRIGGER", asAnother);
  for (const char* object : {"SEQUENCE", "TRIGGER"}) {
    requirePrivileges(
        obstacles, fmt::format("CREATE {}", object),
        fmt::format("\n    AND USER = '{}' AND {}", plan.schema, lacksPrivilege(fmt::format("CREATE ANY {}", object))));
  }
  obstacles.push_back(othersReferToTables(
      plan,
      fmt::format("EXISTS (SELECT 1 FROM ALL_CONSTRAINTS c JOIN ALL_CONSTRAINTS p ON p.OWNER = c.R_OWNER\n"
                  "    AND p.CONSTRAINT_NAME = c.R_CONSTRAINT_NAME WHERE p.OWNER = '{0}' AND p.TABLE_NAME IN ({1})\n"
                  "    AND NOT (c.OWNER = '{0}' AND REGEXP_LIKE(c.CONSTRAINT_NAME, '^F[0-9][0-9]_')))",
                  plan.schema, ownTableLiterals(plan))));
  // The server replaces a character that it lacks, and reports no error.
  std::vector<std::string> lost;
  for (const std::string& character : run.text.characters) {
    lost.push_back(fmt::format("UTL_I18N.STRING_TO_RAW(UTL_I18N.RAW_TO_CHAR('{0}', 'AL32UTF8'), 'AL32UTF8') <> '{0}'",
                               toHex(asBytes(character))));
  }
  if (!lost.empty()) {
    obstacles.push_back({join(lost, "\n    OR "),
                         "NLS_CHARACTERSET lacks characters of the data; use a database created with AL32UTF8"});
  }
}

std::string oracleCheckQueries(const ScriptRun& run) {
  const Plan& plan = run.schema.plan;
  ScriptObstacles obstacles{
      {"SYS_CONTEXT('USERENV', 'CON_NAME') = 'CDB$ROOT'",
       "the session is in CDB$ROOT, which cannot have these users; name a pluggable database in OT_TARGET, and give "
       "OT_USER and OT_PASSWORD"},
      {"SYS_CONTEXT('USERENV', 'DATABASE_ROLE') = 'PHYSICAL STANDBY'",
       "the database is a standby, and so is read-only; connect to the primary"}};
  if (run.step == ScriptStep::Build) {
    checkOracleOwners(obstacles, run);
  } else {
    obstacles.push_back(
        tablesAreMissing(plan, fmt::format("SELECT COUNT(*) FROM ALL_TABLES WHERE OWNER = '{}' AND TABLE_NAME IN ({})",
                                           plan.schema, ownTableLiterals(plan))));
  }
  if (run.loads()) checkOracleLoad(obstacles, run);
  if (!run.tablespace.empty() && (run.createsOwner || !run.roles.empty())) {
    // This view has every tablespace only for a logon that may use them all.
    obstacles.push_back(
        {fmt::format("NOT {}\n    AND NOT EXISTS (SELECT 1 FROM USER_TABLESPACES WHERE TABLESPACE_NAME = '{}')",
                     lacksPrivilege("UNLIMITED TABLESPACE"), upperCase(run.tablespace)),
         fmt::format("there is no tablespace {}; create it, or give another with -s", run.tablespace)});
  }
  if (!run.roles.empty()) {
    requirePrivileges(obstacles, "CREATE USER,ALTER USER");
    // This comes last, since it fails for a logon that may not read the dictionary.
    requirePrivileges(
        obstacles, "CREATE PROFILE",
        fmt::format("\n    AND NOT EXISTS (SELECT 1 FROM DBA_PROFILES WHERE PROFILE = '{}')", kOracleClassProfile));
  }
  return checkFile(oracleDialect(), "SET PAGESIZE 0\nSET LINESIZE 1000\n",
                   selectEach(oracleDialect(), obstacles, " FROM SYS.DUAL"));
}

constexpr ScriptCheck kOracleCheck{
    .shellFunctions = R"sh(check_client() { require_program sqlplus "install SQL*Plus"; }
check_loader() { require_program sqlldr "install SQL*Loader, which is in the Instant Client's Tools package"; }
run_check() {
  run_sql "$1" && return
  set -- $?
  [ -n "$OT_USER" ] || echo "without OT_USER the logon is /, which reaches a pluggable database only through a" \
    "wallet; give OT_USER and OT_PASSWORD, or OT_USER='/ AS SYSDBA' and ORACLE_PDB_SID"
  return "$1"
}
)sh",
    .queries = oracleCheckQueries,
    .checksEncoding = true,
};

constexpr ScriptStyle kOracleScripts{
    .name = "ORACLE",
    .prologue =
        "WHENEVER OSERROR EXIT FAILURE ROLLBACK\nWHENEVER SQLERROR EXIT FAILURE ROLLBACK\n"
        "SET DEFINE OFF\nSET SQLBLANKLINES ON\nSET FEEDBACK OFF\n",
    .epilogue = "COMMIT WORK;\nEXIT\n",
    .shellFunctions =
        R"sh(# OT_TARGET is a connect identifier. Without OT_USER, the logon is a wallet's, or the operating system's.
export NLS_LANG=AMERICAN_AMERICA.AL32UTF8 NLS_NUMERIC_CHARACTERS=.,
logon() {
  case $OT_USER$OT_PASSWORD$OT_TARGET in *\"* | *[[:cntrl:]]*)
    echo "$0: Oracle cannot take a double quote or a line end in OT_USER, OT_PASSWORD or OT_TARGET" >&2 && return 2 ;;
  esac
  privilege=''
  case $OT_USER in '/ AS SYSDBA' | '/ as sysdba') privilege=' AS SYSDBA' ;; esac
  if [ -z "$OT_USER" ] || [ -n "$privilege" ]; then
    printf /
  elif [ -z "$OT_PASSWORD" ]; then
    echo "$0: give OT_USER's password in OT_PASSWORD" >&2 && return 2
  else
    printf '%s/"%s"' "$OT_USER" "$OT_PASSWORD"
  fi
  [ -z "$OT_TARGET" ] || printf '@%s' "$OT_TARGET"
  printf %s "$privilege"
}
# WHENEVER does not see SQL*Plus's own errors, so its output is searched for them.
run_sql() (
  connection=$(logon) || exit
  status=0
  output=$({ printf 'WHENEVER SQLERROR EXIT FAILURE\nSET DEFINE OFF\nCONNECT %s\n' "$connection" && cat "$1"; } |
    sqlplus -S -L /nolog) || status=$?
  [ -z "$output" ] || printf '%s\n' "$output" >&2
  case $output in *SP2-[0-9]*) status=1 ;; esac
  exit "$status"
)
# The logon answers the loader's prompt, where no character of it needs escaping.
run_loader() (
  connection=$(logon) || exit
  umask 077
  log=Log/${2%.DAT}
  mkdir -p Log
  cat "$1" >"$log.CLT"
  printf '%s\n' "$connection" | sqlldr control="$log.CLT" log="$log.LOG" bad="$log.BAD" \
    errors=0 rows=5000 bindsize=20000000 readsize=20000000 silent=header,feedback
)
)sh",
    .check = &kOracleCheck,
    .schemasAreUsers = true,
};

}  // namespace

const ScriptStyle& oracleScriptStyle() { return kOracleScripts; }

}  // namespace tf
