#include "rootfile/schema/diagnostics.h"

#include <algorithm>

#include "core/base/text.h"

namespace tf::schema {

void Diagnostics::error(Position where, std::string cause) {
  const bool repeatsPlace = !errors_.empty() && errors_.back().first == where;
  if (!isFull() && !repeatsPlace) errors_.emplace_back(where, std::move(cause));
}

void Diagnostics::brokenRule(Position where, std::string cause) {
  if (!allowsBrokenRules_) error(where, std::move(cause));
}

void Diagnostics::remark(FindingKind kind, Position where, std::string text) {
  remarks_.push_back({kind, where, std::move(text)});
}

void Diagnostics::report(std::string_view origin, Findings& findings) const {
  const auto placed = [origin](Position where, std::string_view text) {
    return fmt::format("{}:{}:{}: {}", origin, where.line, where.column, printable(text));
  };
  if (errors_.empty()) {
    for (const Remark& remark : remarks_) findings.add({remark.kind, {}, placed(remark.where, remark.text)});
    return;
  }
  auto errors = errors_;
  std::stable_sort(errors.begin(), errors.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
  errors.resize(std::min(errors.size(), listed_));
  std::vector<std::string> lines;
  if (errors_.size() > 1) {
    lines.push_back(fmt::format("{} has {}{} errors:", origin, isFull() ? "at least " : "", errors_.size()));
  }
  for (const auto& [where, cause] : errors) lines.push_back(placed(where, cause));
  if (errors.size() < errors_.size()) lines.push_back(fmt::format("and {} more", errors_.size() - errors.size()));
  throw inputError("{}", join(lines, "\n"));
}

}  // namespace tf::schema
