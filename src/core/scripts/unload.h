// Writes a source as data and control files for a dialect's loader.
#pragma once

#include "core/scripts/script_plan.h"
#include "core/transfer/migration_report.h"
#include "rootfile/source/source.h"

namespace tf {

// For -t1. It takes them out of the selection.
void leaveOutAutomatics(ScriptPlan& script, std::vector<SetNumber>& sets);

struct UnloadOptions {
  // Without a folder, those files are not written.
  std::optional<FilePath> dataFolder;
  std::optional<FilePath> controlFolder;
  bool asText = false;
};

// Fits the plan to all the data, then reads the selected sets and leaves only their tables in the plan. A set's
// kept bytes and rejects go to files of their own, such as MUSIC04K and MUSIC04R, if it has any.
std::vector<SetReport> unload(const Source& source, ScriptPlan& script, const std::vector<SetNumber>& sets,
                              const UnloadOptions& options, const Job& job);

}  // namespace tf
