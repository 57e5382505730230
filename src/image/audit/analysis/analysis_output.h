// An analysis for a terminal and for a script, and the verdict that it adds up to.
#pragma once

#include "core/base/json.h"
#include "image/audit/analysis/analysis.h"

namespace tf::analysis {

std::string formatText(const Analysis& analysis, const Findings& findings);

// The findings are the caller's to add.
Json formatJson(const Analysis& analysis, const Findings& findings);

enum class Standing : std::uint8_t { Sound, Review, Faults };
inline constexpr auto kStandingNames = enumNames<Standing>("sound", "review", "faults");

struct Verdict {
  Standing standing = Standing::Sound;
  std::string headline;
  // Sentences, the weightiest first.
  std::vector<std::string> reasons;
};

// It claims nothing about a report that was not run.
Verdict judge(const Analysis& analysis, const Findings& findings);

}  // namespace tf::analysis
