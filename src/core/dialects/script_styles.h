// How each engine's clients run generated scripts, and check the server first. Live runs use none of it.
#pragma once

#include "core/dialects/dialect.h"
#include "core/dialects/script_check.h"

namespace tf {

const ScriptStyle& mysqlScriptStyle();
const ScriptStyle& oracleScriptStyle();
const ScriptStyle& postgresqlScriptStyle();
const ScriptStyle& sqliteScriptStyle();
const ScriptStyle& sqlServerScriptStyle();

// Oracle's class users all get this profile.
inline constexpr std::string_view kOracleClassProfile = "OT_CLASS";

// Many of the statements are meant to fail, so the client must go on after an error.
std::string mysqlCheckQueries(const ScriptRun& run);

}  // namespace tf
