// What the reports add up to, in words that need no TurboIMAGE.
#include <algorithm>

#include "core/base/text.h"
#include "image/audit/analysis/analysis_output.h"
#include "image/audit/analysis/figures.h"

namespace tf::analysis {
namespace {

constexpr double kNearlyFullPercent = 90;

template <class Test>
std::size_t countItems(const Assessment& assessment, Test test) {
  std::set<std::pair<SetNumber, FieldNumber>> items;
  for (const ItemFinding& item : assessment.items) {
    if (test(item)) items.emplace(item.set, item.field);
  }
  return items.size();
}

std::string faultSentence(const Findings& findings) {
  constexpr std::size_t kNamedSets = 5;
  std::set<std::string> sets;
  for (const Finding& finding : findings.listed()) {
    if (finding.kind.severity == Severity::Fault && !finding.location.set.empty()) sets.insert(finding.location.set);
  }
  const std::string where =
      sets.size() > kNamedSets ? counted(sets.size(), "set") : join({sets.begin(), sets.end()}, ", ");
  return fmt::format("{} found{}.", counted(findings.count(Severity::Fault), "fault was", "faults were"),
                     where.empty() ? "" : " in " + where);
}

void addAssessmentReasons(const Analysis& analysis, std::size_t toReview, std::vector<std::string>& reasons) {
  const Assessment& assessment = analysis.assessment;
  const auto say = [&](std::size_t count, std::string_view one, std::string_view many, std::string_view rest) {
    if (count > 0) reasons.push_back(fmt::format("{} {}", counted(count, one, many), rest));
  };
  say(toReview, "item holds", "items hold", "doubtful values. A migration keeps their original bytes.");
  say(assessment.fallbacks.size(), "column gets", "columns get", "a fallback type, which is less convenient in SQL.");
  say(countItems(assessment, [](const ItemFinding& item) { return item.trait == ItemTrait::Date; }), "item looks",
      "items look", "like dates.");
  say(std::count_if(assessment.sizes.begin(), assessment.sizes.end(),
                    [&](const SetSize& size) {
                      return percentOf(size.entries, analysis.model.set(size.set).capacity) >= kNearlyFullPercent;
                    }),
      "set is", "sets are", fmt::format("at least {}% full.", kNearlyFullPercent));
}

std::string headlineFor(const Analysis& analysis, Standing standing) {
  if (standing == Standing::Faults)
    return analysis.target.empty() ? "is damaged: review the faults before migrating"
                                   : "has faults that need attention";
  const std::string review = standing == Standing::Review ? ", with points to review" : "";
  if (analysis.has(Report::Counts))
    return standing == Standing::Review ? "has points to review" : "has the rows that were loaded";
  return (analysis.has(Report::Assessment) ? "is ready to migrate" : "was measured, but not checked") + review;
}

}  // namespace

Verdict judge(const Analysis& analysis, const Findings& findings) {
  const bool faulty = findings.count(Severity::Fault) > 0;
  const std::uint64_t warnings = findings.count(Severity::Warning);
  const std::size_t toReview =
      countItems(analysis.assessment, [](const ItemFinding& item) { return item.needsReview(); });
  Verdict verdict;
  if (warnings > 0 || toReview > 0) verdict.standing = Standing::Review;
  if (faulty) verdict.standing = Standing::Faults;
  verdict.headline = analysis.database + " " + headlineFor(analysis, verdict.standing);

  std::vector<std::string>& reasons = verdict.reasons;
  if (faulty) reasons.push_back(faultSentence(findings));
  if (analysis.has(Report::Assessment) && !faulty) reasons.emplace_back("No damage was found in any set or chain.");
  if (analysis.has(Report::Counts) && verdict.standing == Standing::Sound)
    reasons.emplace_back("Every count matches, and every sequence is ahead of the numbers in use.");
  if (warnings > 0) reasons.push_back(counted(warnings, "warning is", "warnings are") + " worth reading.");
  addAssessmentReasons(analysis, toReview, reasons);
  if (!analysis.target.empty()) {
    reasons.emplace_back("Values in the target were not compared with the source; otintegrity does that.");
  } else if (!analysis.has(Report::Assessment)) {
    reasons.emplace_back("Report 4, which checks the source, was not run.");
  }
  return verdict;
}

}  // namespace tf::analysis
