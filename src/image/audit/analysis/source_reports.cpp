// Reports 1, 2 and 4 from a source, as it would be migrated to one dialect.
#include <algorithm>

#include "core/plan/plan.h"
#include "core/plan/plan_fitting.h"
#include "image/audit/analysis/analysis.h"
#include "image/audit/analysis/reports.h"
#include "image/audit/source_check.h"
#include "image/mapping/plan_draft.h"
#include "image/migration/image_source.h"
#include "rootfile/chains/chain_numbers.h"
#include "rootfile/source/source_options.h"

namespace tf::analysis {
namespace {

SetAccess accessFrom(const TableRights& rights) {
  const Table& table = *rights.table;
  SetAccess access{setOf(table), {}, rights.addAndDelete, !rights.update.empty()};
  for (const ColumnIndex i : table.columnsWith(ColumnRole::Data)) {
    if (!std::binary_search(rights.read.begin(), rights.read.end(), i)) access.hidden.insert(fieldOf(table.columns[i]));
  }
  return access;
}

std::vector<ClassAccess> findClassAccess(const Model& model, const Plan& plan, const EngineLimits& limits) {
  if (!model.hasSecurity) return {};
  // Class 0 gets no role, but it is what anyone without a password can do today.
  Model withClassZero = model;
  withClassZero.passwords.try_emplace(UserClass{0});
  std::vector<ClassAccess> classes;
  for (const Role& role : planRoles(withClassZero, plan, limits, "")) {
    ClassAccess& access = classes.emplace_back(ClassAccess{static_cast<UserClass>(role.number)});
    for (const TableRights& rights : role.rights) {
      if (rights.table->kind != TableKind::Support) access.sets.push_back(accessFrom(rights));
    }
  }
  return classes;
}

// The heads' own counts may be damaged, so lengths come from the places that a migration would give: as many chains
// reach a length as there are entries in that place.
PathChains measureChains(const Source& source, const Table& table, const ChainNumbers& numbers, PathNumber path) {
  const DataSet& detail = source.dataSet(setOf(table));
  const FieldNumber search = detail.set().paths.at(indexOf(path)).searchField;
  const FieldExtent extent = source.model().extent(detail.set(), search);
  std::vector<std::uint32_t> reaching;
  ByteBuffer longestKey;
  for (SetScanner scanner(detail); scanner.next();) {
    const std::size_t index = indexOf(numbers.place(path, scanner.record()));
    if (index >= reaching.size()) {
      reaching.resize(index + 1);
      const Bytes key = extent.in(scanner.entry());
      longestKey.assign(key.begin(), key.end());
    }
    ++reaching[index];
  }
  PathChains result{setOf(table), path, table.name, table.columns[table.links[indexOf(path)].column].name};
  for (std::size_t i = 0; i < reaching.size(); ++i)
    result.lengths.add(i + 1, reaching[i] - (i + 1 < reaching.size() ? reaching[i + 1] : 0));
  if (!reaching.empty()) result.longestKey = describeValue(source.model().item(detail.set(), search), longestKey);
  return result;
}

void addChains(const Source& source, const Plan& plan, Analysis& analysis, const Job& job) {
  // Report 4's check finds the same damage, and more.
  Findings repeated;
  job.progress.begin("Measuring chains", plan.tables.size(), "sets");
  for (const Table& table : plan.tables) {
    const ChainNumbers numbers(source, setOf(table), analysis.has(Report::Assessment) ? repeated : job.findings);
    for (std::size_t i = 0; i < table.links.size(); ++i)
      analysis.chains.push_back(measureChains(source, table, numbers, numberAt<PathNumber>(i)));
    job.progress.advance(1);
  }
}

void addAssessment(const Source& source, const Plan& plan, const std::vector<TableSpace>& space, Analysis& analysis,
                   const Job& job) {
  Assessment& assessment = analysis.assessment;
  assessment.form = SourceForm::of(source).text();
  for (std::size_t i = 0; i < plan.tables.size(); ++i) {
    SetSize size{space[i].set, plan.tables[i].records, 0, space[i].dataBytes + space[i].indexBytes};
    for (const auto& chunk : source.dataSet(size.set).files().chunks) size.fileBytes += chunk->size();
    assessment.sizes.push_back(size);
  }
  checkSource(source, job);
  assessment.items = findItemTraits(source, job);
}

}  // namespace

void addSourceReports(const Source& source, const Dialect& dialect, const Rules& rules, Analysis& analysis,
                      const Job& job) {
  const bool alone = analysis.target.empty();
  const Plan draft = draftPlan(source.model(), {.database = DatabaseName::parse(analysis.database), .rules = rules},
                               dialect.limits(), job.findings);
  analysis.dialect = dialect.style().name;
  analysis.schema = draft.schema;
  if (alone && analysis.has(Report::Chains)) addChains(source, draft, analysis, job);
  if (!analysis.has(Report::Space) && !analysis.has(Report::Assessment)) return;

  Plan plan = draft;
  fitPlanToData(plan, ImageSource(source), dialect.limits(), job);
  std::vector<TableSpace> space;
  for (const Table& table : plan.tables) {
    space.push_back(estimateSpace(source.dataSet(setOf(table)), table, dialect.storageCosts()));
    analysis.entries[setOf(table)] = table.records;
  }
  if (alone && analysis.has(Report::Space)) analysis.space = space;
  if (!analysis.has(Report::Assessment)) return;

  addAssessment(source, plan, space, analysis, job);
  analysis.assessment.renames = findRenames(source.model(), plan, dialect.limits());
  analysis.assessment.fallbacks = findFallbacks(source.model(), draft, plan, dialect);
  analysis.assessment.classes = findClassAccess(source.model(), plan, dialect.limits());
}

}  // namespace tf::analysis
