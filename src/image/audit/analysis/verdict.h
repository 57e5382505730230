// What the reports add up to, in words that need no TurboIMAGE.
#pragma once

#include "image/audit/analysis/analysis.h"

namespace tf::analysis {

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
