// Scripts for the mysql and mariadb clients.
#include "core/dialects/script_styles.h"

namespace tf {
namespace {

constexpr ScriptCheck kMysqlCheck{
    .shellFunctions = R"sh(check_client() {
  require_program "$client" "install MySQL's or MariaDB's client" || return
  # No argument can undo these. The first would print the passwords, and the second skip every statement.
  "$client" --print-defaults | grep -Eq ' --(verbose|one[-_]database)( |$)' || return 0
  obstacle 4 "the client's option file sets verbose or one-database; take that line out"
  return 1
}
check_loader() { :; }
# Many of the check's statements are meant to fail, so only a failure to connect is shown.
run_check() { printf '%s\n' 'DO 0;' | run_sql /dev/stdin && run_sql "$1" --force 2>/dev/null; }
)sh",
    .queries = mysqlCheckQueries,
};

constexpr ScriptStyle kMysqlScripts{
    .name = "MYSQL",
    // Each server skips the comment that is meant for the other.
    .prologue = R"sql(SET SESSION sql_mode = 'STRICT_ALL_TABLES,NO_ENGINE_SUBSTITUTION';
SET NAMES utf8mb4;
SET SESSION autocommit = 1, foreign_key_checks = 1, unique_checks = 1, sql_safe_updates = 0, sql_big_selects = 1,
  sql_select_limit = 18446744073709551615 /*!50708 , max_execution_time = 0 */ /*M!100101 , max_statement_time = 0 */;
SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ;
)sql",
    .shellFunctions = R"sh(# OT_TARGET is a socket's path or HOST[:PORT]. Without it, the client's own settings apply.
client=$(command -v mysql || command -v mariadb || echo mysql)
# An option file's password outranks the environment's. So this one reads the usual files, and then gives OT_PASSWORD.
client_options() {
  "$client" --help | sed -n '/^Default options are read/{n;p;}' | tr ' ' '\n' | while read -r usual; do
    case $usual in \~/*) usual=${HOME:-}/${usual#??} ;; esac
    if [ -f "$usual" ] && [ -r "$usual" ]; then printf '!include %s\n' "$usual"; fi
  done
  printf '[client]\npassword="%s"\n' \
    "$(printf '%s\n' "$OT_PASSWORD" | sed 's/[\\"]/\\&/g' | awk '{ printf "%s%s", joint, $0; joint = "\\n" }')"
}
# run_sql FILE [OPTION...]. The options undo whatever an option file may say about errors, input and output.
run_sql() (
  file=$1
  shift
  set -- --batch --local-infile=1 --default-character-set=utf8mb4 --delimiter=';' --skip-force --skip-reconnect \
    --skip-named-commands --skip-show-warnings --skip-column-names \
    --skip-table --skip-vertical --skip-html --skip-xml "$@"
  # The statement that fails may hold a password.
  case $("$client" --help) in *print-query-on-error*) set -- "$@" --skip-print-query-on-error ;; esac
  case $OT_TARGET in
    '') ;;
    /*) set -- "$@" --host=localhost --protocol=socket --socket="$OT_TARGET" ;;
    *:*) set -- "$@" --protocol=tcp --host="${OT_TARGET%:*}" --port="${OT_TARGET##*:}" ;;
    *) set -- "$@" --host="$OT_TARGET" ;;
  esac
  [ -z "$OT_USER" ] || set -- "$@" --user="$OT_USER"
  [ -n "$OT_PASSWORD" ] || exec "$client" "$@" <"$file"
  # MySQL's login path file would outrank every other.
  [ -z "$OT_TARGET" ] || export MYSQL_TEST_LOGIN_FILE=/nonexistent
  exec 4<"$file"
  client_options | "$client" --defaults-file=/dev/fd/3 "$@" 3<&0 <&4
)
run_loader() { run_sql "$1"; }
)sh",
    .check = &kMysqlCheck,
};

}  // namespace

const ScriptStyle& mysqlScriptStyle() { return kMysqlScripts; }

}  // namespace tf
