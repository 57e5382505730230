// The plan that a schema file was written from. The later steps work from it, so they need no server.
#pragma once

#include <optional>

#include "core/base/input_file.h"
#include "core/dialects/script_check.h"

namespace tf {

// otgendb leaves it for otgenload and tigensec.
inline constexpr std::string_view kPlanFileName = "OTBuildDB.PLAN";

struct ScriptPlan {
  const Dialect* dialect = nullptr;
  Plan plan;
  // Automatic masters that have no table, but may have one from an earlier build.
  std::vector<Table> leftOut;
  // Empty in a plan that did not come from a source.
  TextNeeds text;

  [[nodiscard]] Schema plannedSchema() const { return {plan, plan.schema}; }
  // SQL comment lines, as both the schema file and the plan file hold it.
  [[nodiscard]] std::string asComments() const;
  // Throws an input error if the file has no plan, or a damaged or newer one.
  static ScriptPlan read(const FilePath& path);

  // "MUSIC04"
  [[nodiscard]] std::string fileStem(const Table& table) const;
  // Ties a table's unloaded files to the schema that they were made for.
  [[nodiscard]] std::string stamp(const Table& table) const;
  // The file that holds the stamp: the control file, if it can have comments.
  [[nodiscard]] std::string stampFile(const Table& table) const;
  // `given` is the value of -d: empty, a root file, or a name that may be more or less qualified than the plan's.
  [[nodiscard]] bool isFor(const std::string& given) const;
};

// From the plan file in the current folder or in `folder`, or else from the catalog of a live target. An exact
// name wins over one that is more or less qualified, and the target's dialect over another.
std::optional<ScriptPlan> findScriptPlan(const std::string& database, const FilePath& folder,
                                         const std::string& target);
// Null unless the address shows its engine. A bare word may be a connect identifier, a server or a file to come.
const Dialect* dialectOfTarget(const std::string& address);

}  // namespace tf
