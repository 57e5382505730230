#include "dialects/script_styles.h"

namespace tf {
namespace {

constexpr ScriptStyle kPostgresqlScripts{
    .name = "POSTGRESQL",
    // Every setting ends with the transaction, so a pooler cannot pass it on to another client.
    .prologue = R"sql(\set ON_ERROR_STOP on
SELECT current_setting('transaction_timeout', true) IS NOT NULL AS ot_has_transaction_timeout \gset
BEGIN;
SET LOCAL statement_timeout = 0;
SET LOCAL lock_timeout = 0;
SET LOCAL idle_in_transaction_session_timeout = 0;
\if :ot_has_transaction_timeout
SET LOCAL transaction_timeout = 0;
\endif
SET LOCAL client_encoding = 'UTF8';
SET LOCAL standard_conforming_strings = on;
SET LOCAL client_min_messages = warning;
)sql",
    .epilogue = "COMMIT;\n",
    .shellFunctions = R"sh(# OT_TARGET is a URL. The usual PG* variables and the password file apply.
case $OT_TARGET in *://*:*@* | *password=*)
  echo "$0: a password in OT_TARGET would show in the process list; use PGPASSWORD or ~/.pgpass" >&2
  exit 2 ;;
esac
run_sql() (
  [ -z "$OT_USER" ] || export PGUSER="$OT_USER"
  [ -z "$OT_PASSWORD" ] || export PGPASSWORD="$OT_PASSWORD"
  psql --no-psqlrc --no-password --quiet --set=ON_ERROR_STOP=1 ${OT_TARGET:+--dbname="$OT_TARGET"} --file="$1"
)
run_loader() { run_sql "$1"; }
)sh",
    .foldsUserNames = true,
};

}  // namespace

const ScriptStyle& postgresqlScriptStyle() { return kPostgresqlScripts; }

}  // namespace tf
