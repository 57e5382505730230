// Runs the reports on a source, a target or both. It only reads.
#pragma once

#include "core/base/database_name.h"
#include "core/base/job.h"
#include "core/plan/rules.h"
#include "core/target/target.h"
#include "image/audit/analysis/analysis.h"
#include "rootfile/source/source.h"

namespace tf::analysis {

struct Request {
  Reports reports;
  // At least one. Report 3 needs the target, and report 4 the source.
  const Source* source = nullptr;
  const Target* target = nullptr;
  std::optional<DatabaseName> name;
  // What to plan a source for. By default the target's, or else PostgreSQL.
  const Dialect* dialect = nullptr;
  // What to plan a source under.
  Rules rules;
};

// "1,2,4". Throws a usage error.
Reports parseReports(std::string_view list);

Analysis analyze(const Request& request, const Job& job);

}  // namespace tf::analysis
