// What a run noticed and worked around. Safe to share between threads.
#pragma once

#include <cstdint>
#include <map>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "core/base/enum_names.h"
#include "core/base/error.h"

namespace tf {

class Json;

enum class Severity { Note, Warning, Fault };
inline constexpr auto kSeverityNames = enumNames<Severity>("note", "warning", "fault");

// Scripts match on the code, so it never changes.
struct FindingKind {
  std::string_view code;
  Severity severity;
};

struct Location {
  std::string set;
  std::optional<std::int64_t> record;
  std::optional<unsigned> path;
  std::string column;
  std::string item;
  // A master's, as a message would show it.
  std::string key;
};

struct BothValues {
  std::string source;
  std::string target;
};

struct Finding {
  FindingKind kind;
  Location location;
  std::string message;
  std::uint64_t count = 1;  // How many values the message speaks of.
  std::optional<BothValues> values;
};

class Findings {
 public:
  // For each kind in each set. Findings beyond this are counted, not listed.
  static constexpr std::uint64_t kListedPerKind = 1000;

  void add(Finding finding);
  // With those that `more` has only counted.
  void addAll(const Findings& more);

  [[nodiscard]] std::uint64_t count(Severity severity) const;
  [[nodiscard]] std::uint64_t unlisted() const;
  // By severity, then place: the order does not depend on threads.
  [[nodiscard]] std::vector<Finding> listed() const;
  [[nodiscard]] ExitCode exitCode(bool strict) const;

 private:
  mutable std::mutex mutex_;
  std::vector<Finding> listed_;
  std::map<std::pair<std::string_view, std::string>, std::uint64_t> countByKindAndSet_;
  std::array<std::uint64_t, kSeverityNames.words.size()> countBySeverity_{};
  std::uint64_t unlisted_ = 0;
};

// "fault: SELECTIONS record 8, path 3: ..."
std::string describe(const Finding& finding);
// Adds the members "faults", "warnings", "findings" and "unlisted_findings" to a report.
void addFindingsTo(Json& report, const Findings& findings);

}  // namespace tf
