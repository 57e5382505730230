// The SQL that creates a migration's empty tables and its catalog, and the SQL that removes them.
#pragma once

#include "core/plan/catalog_rows.h"
#include "core/scripts/script_plan.h"

namespace tf {

// The database that it makes is marked unfinished until its load ends.
std::string formatSchemaScript(const ScriptPlan& script, const SourceCatalog& source);
// It stops before dropping anything if a table has an index or trigger that someone else made.
std::string formatDropScript(const ScriptPlan& script);

}  // namespace tf
