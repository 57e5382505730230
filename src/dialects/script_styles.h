// How psql and the sqlite3 shell run generated scripts. Live runs on these two engines use none of it.
#pragma once

#include "dialects/dialect.h"

namespace tf {

const ScriptStyle& postgresqlScriptStyle();
const ScriptStyle& sqliteScriptStyle();

}  // namespace tf
