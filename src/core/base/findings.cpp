#include "core/base/findings.h"

#include <algorithm>
#include <tuple>

#include "core/base/json.h"

namespace tf {

void Findings::add(Finding finding) {
  const std::lock_guard lock(mutex_);
  ++countBySeverity_.at(raw(finding.kind.severity));
  if (++countByKindAndSet_[{finding.kind.code, finding.location.set}] > kListedPerKind) {
    ++unlisted_;
  } else {
    listed_.push_back(std::move(finding));
  }
}

void Findings::addAll(const Findings& more) {
  auto unlistedBySeverity = more.countBySeverity_;
  for (Finding& finding : more.listed()) {
    --unlistedBySeverity.at(raw(finding.kind.severity));
    add(std::move(finding));
  }
  const std::lock_guard lock(mutex_);
  for (std::size_t i = 0; i < countBySeverity_.size(); ++i) countBySeverity_.at(i) += unlistedBySeverity.at(i);
  unlisted_ += more.unlisted_;
}

std::uint64_t Findings::count(Severity severity) const {
  const std::lock_guard lock(mutex_);
  return countBySeverity_.at(raw(severity));
}

std::uint64_t Findings::unlisted() const {
  const std::lock_guard lock(mutex_);
  return unlisted_;
}

std::vector<Finding> Findings::listed() const {
  const std::lock_guard lock(mutex_);
  std::vector<Finding> sorted = listed_;
  const auto order = [](const Finding& f) {
    return std::tie(f.kind.severity, f.location.set, f.location.record, f.location.path, f.location.column, f.message);
  };
  std::sort(sorted.begin(), sorted.end(), [&](const Finding& a, const Finding& b) { return order(a) < order(b); });
  return sorted;
}

ExitCode Findings::exitCode(bool strict) const {
  const bool failed = count(Severity::Fault) > 0 || (strict && count(Severity::Warning) > 0);
  return failed ? ExitCode::Differences : ExitCode::Done;
}

std::string describe(const Finding& finding) {
  const Location& location = finding.location;
  std::string where = location.set;
  if (location.record) where += fmt::format(" record {}", *location.record);
  if (!location.key.empty()) where += fmt::format(", key {}", location.key);
  if (location.path) where += fmt::format(", path {}", *location.path);
  if (!location.item.empty() && location.item != location.column) where += fmt::format(", item {}", location.item);
  if (!location.column.empty()) where += fmt::format(", column {}", location.column);
  return fmt::format("{}: {}{}{}", kSeverityNames.of(finding.kind.severity), where, where.empty() ? "" : ": ",
                     finding.message);
}

void addFindingsTo(Json& report, const Findings& findings) {
  report.set("faults", findings.count(Severity::Fault));
  report.set("warnings", findings.count(Severity::Warning));
  report.set(
      "findings", Json::arrayOf(findings.listed(), [](const Finding& finding) {
        const Location& location = finding.location;
        Json json = Json::object({{"severity", kSeverityNames.of(finding.kind.severity)}, {"code", finding.kind.code}});
        if (!location.set.empty()) json.set("set", location.set);
        if (location.record) json.set("record", *location.record);
        if (location.path) json.set("path", *location.path);
        if (!location.column.empty()) json.set("column", location.column);
        if (!location.item.empty()) json.set("item", location.item);
        if (!location.key.empty()) json.set("key", location.key);
        if (finding.values) {
          json.set("source_value", finding.values->source);
          json.set("target_value", finding.values->target);
        }
        json.set("count", finding.count);
        json.set("message", finding.message);
        return json;
      }));
  report.set("unlisted_findings", findings.unlisted());
}

}  // namespace tf
