// The reports that analyze() puts together, and their parts.
#pragma once

#include "core/base/job.h"
#include "core/dialects/dialect.h"
#include "image/audit/analysis/analysis.h"
#include "image/audit/analysis/analyze.h"
#include "rootfile/sets/data_set.h"
#include "rootfile/source/source.h"

namespace tf::analysis {

// Leaves reports 1 and 2 alone if the analysis has them from a target.
void addSourceReports(const Source& source, const Dialect& dialect, const Rules& rules, Analysis& analysis,
                      const Job& job);

// Also fills in the model and the names. Throws an input error if the target holds no finished migration.
void addTargetReports(const Target& target, const std::optional<DatabaseName>& name, Analysis& analysis,
                      const Job& job);

// By cause, the least expected first.
std::vector<Rename> findRenames(const Model& model, const Plan& plan, const EngineLimits& limits);

// `fitted` is `draft` after fitPlanToData().
std::vector<Fallback> findFallbacks(const Model& model, const Plan& draft, const Plan& fitted, const Dialect& dialect);

// By trait, then in schema order.
std::vector<ItemFinding> findItemTraits(const Source& source, const Job& job);

// From an even sample of the entries. The table must have been fitted to the data.
TableSpace estimateSpace(const DataSet& dataSet, const Table& table, const StorageCosts& costs);

}  // namespace tf::analysis
