#include "image/audit/page/drawings.h"

#include <algorithm>

#include "image/audit/analysis/figures.h"
#include "image/audit/page/diagram_panels.h"

namespace tf::analysis {
namespace {

constexpr int kPanelWidth = 540;
constexpr int kMasterWidth = 180;
constexpr int kDetailWidth = 230;
constexpr int kDetailLeft = kPanelWidth - kDetailWidth;
constexpr int kBoxHead = 38;
constexpr int kPathRow = 17;
constexpr int kBoxGap = 10;

class PanelPainter {
 public:
  PanelPainter(const Analysis& analysis, const std::set<std::string>& faulty, const Panel& panel)
      : analysis_(analysis), faulty_(faulty), panel_(panel) {}

  Markup paint() {
    placeDetails();
    placeMasters();
    Markup shapes;
    for (const SetNumber master : panel_.masters) shapes += box(master, 0, kMasterWidth);
    for (const SetNumber detail : panel_.details) {
      shapes += box(detail, kDetailLeft, kDetailWidth);
      for (std::size_t i = 0; i < setAt(detail).paths.size(); ++i) shapes += line(detail, i);
    }
    return Markup::of(R"(<figure><svg viewBox="-2 -4 {} {}" role="img" aria-label="Sets and paths">{}</svg></figure>)",
                      kPanelWidth + 4, height_, shapes);
  }

 private:
  [[nodiscard]] const Set& setAt(SetNumber set) const { return analysis_.model.set(set); }

  [[nodiscard]] int heightOf(SetNumber set) const {
    const auto paths = static_cast<int>(setAt(set).paths.size());
    return kBoxHead + paths * kPathRow + (paths > 0 ? 4 : 0);
  }

  [[nodiscard]] int rowMiddle(SetNumber detail, std::size_t path) const {
    return tops_.at(detail) + kBoxHead + static_cast<int>(path) * kPathRow + kPathRow / 2;
  }

  void placeDetails() {
    for (const SetNumber detail : panel_.details) {
      tops_[detail] = height_;
      height_ += heightOf(detail) + kBoxGap;
    }
  }

  // Level with the middle of its paths, which keeps the lines short and mostly uncrossed.
  [[nodiscard]] int wantedTop(SetNumber master) const {
    int sum = 0;
    int count = 0;
    for (const SetNumber detail : panel_.details) {
      for (std::size_t i = 0; i < setAt(detail).paths.size(); ++i) {
        if (setAt(detail).paths[i].master != master) continue;
        sum += rowMiddle(detail, i);
        ++count;
      }
    }
    return count == 0 ? height_ : sum / count - kBoxHead / 2;
  }

  void placeMasters() {
    constexpr int kPitch = kBoxHead + kBoxGap;
    std::vector<std::pair<int, SetNumber>> wanted;
    for (const SetNumber master : panel_.masters) wanted.emplace_back(wantedTop(master), master);
    std::sort(wanted.begin(), wanted.end());
    int needed = static_cast<int>(wanted.size()) * kPitch;
    height_ = std::max(height_, needed);
    int free = 0;
    for (const auto& [top, master] : wanted) {
      tops_[master] = std::clamp(top, free, height_ - needed);
      free = tops_[master] + kPitch;
      needed -= kPitch;
    }
  }

  [[nodiscard]] Markup box(SetNumber number, int left, int width) const {
    const Set& set = setAt(number);
    const int top = tops_.at(number);
    std::string caption(kSetKindNames.of(set.kind));
    if (const auto found = analysis_.entries.find(number); found != analysis_.entries.end())
      caption += fmt::format(", {} {}", grouped(found->second), found->second == 1 ? "entry" : "entries");
    return Markup::of(R"(<rect class="{}{}" x="{}" y="{}" width="{}" height="{}" rx="6"/>)"
                      R"(<text class="name" x="{}" y="{}">{}</text><text x="{}" y="{}">{}</text>)",
                      kSetKindNames.of(set.kind), faulty_.contains(set.name) ? " fault" : "", left, top, width,
                      heightOf(number), left + 9, top + 16, set.name, left + 9, top + 30, caption);
  }

  [[nodiscard]] Markup line(SetNumber detail, std::size_t index) const {
    constexpr int kBend = (kMasterWidth + kDetailLeft) / 2;
    const Set& set = setAt(detail);
    const Path& path = set.paths[index];
    const int from = tops_.at(path.master) + kBoxHead / 2;
    const int to = rowMiddle(detail, index);
    const std::string& item = analysis_.itemOf(detail, path.searchField).name;
    const std::string sort = path.sortField ? ", sorted by " + analysis_.itemOf(detail, *path.sortField).name : "";
    return Markup::of(R"(<path class="{}" d="M{} {}C{} {} {} {} {} {}"><title>{} to {} on {}{}</title></path>)"
                      R"(<circle cx="{}" cy="{}" r="2.5"/><text x="{}" y="{}">{}{}</text>)",
                      set.primaryPath == numberAt<PathNumber>(index) ? "primary" : "other", kMasterWidth, from, kBend,
                      from, kBend, to, kDetailLeft, to, analysis_.nameOf(path.master), set.name, item, sort,
                      kDetailLeft, to, kDetailLeft + 9, to + 4, item, path.sortField ? " (sorted)" : "");
  }

  const Analysis& analysis_;
  const std::set<std::string>& faulty_;
  const Panel& panel_;
  std::map<SetNumber, int> tops_;
  int height_ = 0;
};

}  // namespace

std::vector<Markup> drawDiagram(const Analysis& analysis, const Findings& findings) {
  std::set<std::string> faulty;
  for (const Finding& finding : findings.listed()) {
    if (finding.kind.severity == Severity::Fault) faulty.insert(finding.location.set);
  }
  std::vector<Markup> figures;
  for (const Panel& panel : divideIntoPanels(analysis.model))
    figures.push_back(PanelPainter(analysis, faulty, panel).paint());
  return figures;
}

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
