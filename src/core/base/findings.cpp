#include "core/base/findings.h"

#include <algorithm>
#include <tuple>

#include "core/base/json.h"

namespace tf {

void Findings::add(Finding finding) {
  const std::lock_guard lock(mutex_);
  ++countBySeverity_.at(raw(finding.kind.severity));
  if (++countByKindAndSet_[{finding.kind.code, finding.place.set}] > kListedPerKind) {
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
    return std::tie(f.kind.severity, f.place.set, f.place.record, f.place.path, f.place.column, f.message);
  };
  std::sort(sorted.begin(), sorted.end(), [&](const Finding& a, const Finding& b) { return order(a) < order(b); });
  return sorted;
}

ExitCode Findings::exitCode(bool strict) const {
  const bool failed = count(Severity::Fault) > 0 || (strict && count(Severity::Warning) > 0);
  return failed ? ExitCode::Differences : ExitCode::Done;
}

std::string describe(const Finding& finding) {
  const Place& place = finding.place;
  std::string where = place.set;
  if (place.record) where += fmt::format(" record {}", *place.record);
  if (!place.key.empty()) where += fmt::format(", key {}", place.key);
  if (place.path) where += fmt::format(", path {}", *place.path);
  if (!place.item.empty() && place.item != place.column) where += fmt::format(", item {}", place.item);
  if (!place.column.empty()) where += fmt::format(", column {}", place.column);
  return fmt::format("{}: {}{}{}", kSeverityNames.of(finding.kind.severity), where, where.empty() ? "" : ": ",
                     finding.message);
}

void addFindingsTo(Json& report, const Findings& findings) {
  report.set("faults", findings.count(Severity::Fault));
  report.set("warnings", findings.count(Severity::Warning));
  report.set(
      "findings", Json::arrayOf(findings.listed(), [](const Finding& finding) {
        const Place& place = finding.place;
        Json json = Json::object({{"severity", kSeverityNames.of(finding.kind.severity)}, {"code", finding.kind.code}});
        if (!place.set.empty()) json.set("set", place.set);
        if (place.record) json.set("record", *place.record);
        if (place.path) json.set("path", *place.path);
        if (!place.column.empty()) json.set("column", place.column);
        if (!place.item.empty()) json.set("item", place.item);
        if (!place.key.empty()) json.set("key", place.key);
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
