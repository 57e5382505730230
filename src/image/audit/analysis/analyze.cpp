#include "image/audit/analysis/analyze.h"

#include "core/base/text.h"
#include "image/audit/analysis/reports.h"

namespace tf::analysis {
namespace {

constexpr FindingKind kSourceCount{"source-count", Severity::Fault};

void compareCounts(const Source& source, Analysis& analysis, Findings& findings) {
  for (TableCount& count : analysis.counts) {
    const std::uint64_t entries = countEntries(source.dataSet(count.set));
    count.sourceEntries = entries;
    if (entries == count.rows + count.rejects) continue;
    findings.add({kSourceCount,
                  {analysis.nameOf(count.set)},
                  fmt::format("the source has {}, but {} has {} and {}", counted(entries, "entry", "entries"),
                              count.table, counted(count.rows, "row"), counted(count.rejects, "reject"))});
  }
}

void addSource(const Source& source, const Request& request, Analysis& analysis, const Job& job) {
  source.requireAllSets();
  const bool alone = request.target == nullptr;
  if (!alone && structureOf(source.model()) != structureOf(analysis.model)) {
    throw usageError("{} and the {} in {} have different sets or items", source.rootPath().string(), analysis.database,
                     analysis.target);
  }
  analysis.source = source.rootPath().string();
  analysis.model = source.model();
  analysis.model.passwords.clear();
  if (alone) analysis.database = request.name ? request.name->text() : source.model().name;

  const Dialect& usual = alone ? postgresqlDialect() : request.target->dialect();
  if (alone || analysis.has(Report::Assessment))
    addSourceReports(source, request.dialect != nullptr ? *request.dialect : usual, request.rules, analysis, job);
  compareCounts(source, analysis, job.findings);
  source.requireUnchanged();
}

}  // namespace

Reports parseReports(std::string_view list) {
  Reports reports;
  for (const std::string_view part : split(list, ',')) {
    const std::string_view number = trimmed(part);
    if (number.size() != 1 || number[0] < '1' || number[0] > '4')
      throw usageError("-r takes report numbers from 1 to 4 between commas, such as 1,2; not '{}'", list);
    reports.insert(static_cast<Report>(number[0] - '0'));
  }
  return reports;
}

Analysis analyze(const Request& request, const Job& job) {
  Analysis analysis;
  analysis.reports = request.reports;
  if (request.target != nullptr) addTargetReports(*request.target, request.name, analysis, job);
  if (request.source != nullptr) addSource(*request.source, request, analysis, job);
  job.progress.clear();
  return analysis;
}

}  // namespace tf::analysis
