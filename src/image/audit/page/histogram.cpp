#include <algorithm>

#include "image/audit/analysis/figures.h"
#include "image/audit/page/drawings.h"

namespace tf::analysis {
namespace {

constexpr double kChartWidth = 240;
constexpr double kBaseline = 74;
constexpr double kTallestBar = 56;
// Up to this many bands there is room to label each; fewer are padded out, so that small charts compare.
constexpr std::size_t kLabelledBands = 6;
constexpr std::size_t kLabelsOnMore = 4;

// At most four characters or so: 950, 12k, 3M.
std::string shortFigure(std::uint64_t number) {
  if (number >= 1'000'000) return fmt::format("{}M", (number + 500'000) / 1'000'000);
  return number >= 10'000 ? fmt::format("{}k", (number + 500) / 1000) : std::to_string(number);
}

Markup drawBars(const ChainLengths& lengths) {
  const std::size_t bands = std::max(lengths.bands.size(), kLabelledBands);
  const std::size_t labelEvery = bands == kLabelledBands ? 1 : divideRoundingUp(bands, kLabelsOnMore);
  const double pitch = kChartWidth / static_cast<double>(bands);
  const auto tallest = std::max_element(lengths.bands.begin(), lengths.bands.end());
  Markup bars;
  for (std::size_t band = 0; band < bands; ++band) {
    const double left = pitch * static_cast<double>(band);
    const auto label = [&](double y, const std::string& text) {
      bars += Markup::of(R"(<text class="middle" x="{:.1f}" y="{:.1f}">{}</text>)", left + pitch / 2, y, text);
    };
    if ((bands - 1 - band) % labelEvery == 0)
      label(kBaseline + 14, labelEvery == 1 ? bandName(band) : "≤" + shortFigure(bandTop(band)));
    const std::uint64_t chains = band < lengths.bands.size() ? lengths.bands[band] : 0;
    if (chains == 0) continue;
    // A lone long chain is what a reader looks for, so no bar is too low to see.
    const double height = std::max(2.0, kTallestBar * percentOf(chains, *tallest) / 100);
    bars += Markup::of(R"(<rect class="bar" x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}">)"
                       "<title>Length {}: {}</title></rect>",
                       left + pitch * 0.1, kBaseline - height, pitch * 0.8, height, bandName(band), grouped(chains));
    if (labelEvery == 1 || &lengths.bands[band] == &*tallest || chains < 10)
      label(kBaseline - height - 4, shortFigure(chains));
  }
  return bars;
}

}  // namespace

Markup drawHistogram(const Analysis& analysis, const PathChains& path) {
  const ChainLengths& lengths = path.lengths;
  return Markup::of(R"(<figure><figcaption><strong>{}</strong>by {}</figcaption>)"
                    R"(<svg viewBox="-6 0 264 94" role="img" aria-label="Chains by length">{})"
                    R"(<line x1="0" x2="{}" y1="{}" y2="{}"/></svg>Mean {:.1f}, max {}</figure>)",
                    analysis.nameOf(path.set), analysis.itemOf(path.set, analysis.pathOf(path).searchField).name,
                    drawBars(lengths), kChartWidth, kBaseline, kBaseline, lengths.average(), grouped(lengths.longest));
}

}  // namespace tf::analysis
