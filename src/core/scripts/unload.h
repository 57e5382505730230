// Writes a source as data and control files for a dialect's loader.
#pragma once

#include "core/plan/record_source.h"
#include "core/scripts/script_plan.h"
#include "core/transfer/migration_report.h"

namespace tf {

struct UnloadOptions {
  // Without a folder, those files are not written.
  std::optional<FilePath> dataFolder;
  std::optional<FilePath> controlFolder;
  bool asText = false;
};

// Fits the plan to all the data, then reads the chosen tables and leaves only those in the plan. A table's
// kept bytes and rejects go to files of their own, such as MUSIC04K and MUSIC04R, if it has any.
std::vector<SetReport> unload(const RecordSource& source, ScriptPlan& script, const std::vector<TableId>& chosen,
                              const UnloadOptions& options, const Job& job);

// What the source's text asks of a database's encoding. It reads the source only if the dialect's check will ask.
TextNeeds textNeedsOf(const RecordSource& source, const Dialect& dialect, const Plan& plan, Progress& progress);

}  // namespace tf
