// The plan that a schema file was written from. The later steps work from it, so they need no server.
#pragma once

#include "core/base/input_file.h"
#include "core/dialects/script_check.h"

namespace tf {

// otgendb leaves it for otgenload and tigensec.
inline constexpr std::string_view kPlanFileName = "OTBuildDB.PLAN";

struct ScriptPlan {
  const Dialect* dialect = nullptr;
  Plan plan;
  // Tables that this build leaves out. An earlier build may have made them, so they are dropped too.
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
};

// Whether `wanted` is empty, or is `own` with more or fewer of its parts: MUSIC and MUSIC.PUB agree.
bool namesAgree(const std::string& own, const std::string& wanted);

}  // namespace tf
