#include "dialects/script_styles.h"

namespace tf {
namespace {

constexpr ScriptStyle kSqliteScripts{
    .name = "SQLITE",
    .prologue = ".bail on\n.timeout 10000\nPRAGMA foreign_keys = OFF;\nBEGIN IMMEDIATE;\n",
    .epilogue = "COMMIT;\n",
    .shellFunctions = R"sh(# OT_TARGET is the database file.
case $OT_TARGET in /*) ;; *) OT_TARGET=$PWD/$OT_TARGET ;; esac
run_sql() { sqlite3 -batch -bail -init /dev/null "$OT_TARGET" <"$1"; }
run_loader() { run_sql "$1"; }
)sh",
    .targetIsFile = true,
    .hasUsers = false,
};

}  // namespace

const ScriptStyle& sqliteScriptStyle() { return kSqliteScripts; }

}  // namespace tf
