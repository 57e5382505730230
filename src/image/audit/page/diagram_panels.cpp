#include "image/audit/page/diagram_panels.h"

#include <algorithm>

namespace tf::analysis {
namespace {

// One detail with more paths than this still has a panel to itself.
constexpr std::size_t kPathsInPanel = 12;
constexpr std::size_t kDetailsInPanel = 6;
constexpr std::size_t kUnlinkedInPanel = 8;

bool shows(const Panel& panel, SetNumber master) {
  return std::find(panel.masters.begin(), panel.masters.end(), master) != panel.masters.end();
}

// Moves details out of `waiting`, each time the one with the most paths to masters that are already there.
Panel fillPanel(const Model& model, std::vector<SetNumber>& waiting) {
  Panel panel;
  std::size_t paths = 0;
  const auto fits = [&](SetNumber detail) {
    return paths == 0 || paths + model.set(detail).paths.size() <= kPathsInPanel;
  };
  const auto merit = [&](SetNumber detail) {
    const std::vector<Path>& own = model.set(detail).paths;
    return std::pair(fits(detail), std::count_if(own.begin(), own.end(),
                                                 [&](const Path& path) { return shows(panel, path.master); }));
  };
  while (!waiting.empty() && panel.details.size() < kDetailsInPanel) {
    const auto best =
        std::max_element(waiting.begin(), waiting.end(), [&](SetNumber a, SetNumber b) { return merit(a) < merit(b); });
    if (!fits(*best)) break;
    const Set& detail = model.set(*best);
    paths += detail.paths.size();
    for (const Path& path : detail.paths) {
      if (!shows(panel, path.master)) panel.masters.push_back(path.master);
    }
    panel.details.push_back(*best);
    waiting.erase(best);
  }
  return panel;
}

}  // namespace

std::vector<Panel> divideIntoPanels(const Model& model) {
  std::vector<SetNumber> waiting;
  for (const SetNumber set : model.setNumbers()) {
    if (!model.set(set).paths.empty()) waiting.push_back(set);
  }
  std::vector<Panel> panels;
  while (!waiting.empty()) panels.push_back(fillPanel(model, waiting));

  for (const SetNumber number : model.setNumbers()) {
    const Set& set = model.set(number);
    const auto showsIt = [&](const Panel& panel) { return shows(panel, number); };
    if (!set.paths.empty() || std::any_of(panels.begin(), panels.end(), showsIt)) continue;
    const auto side = set.isMaster() ? &Panel::masters : &Panel::details;
    if (panels.empty() || (panels.back().*side).size() >= kUnlinkedInPanel) panels.emplace_back();
    (panels.back().*side).push_back(number);
  }
  return panels;
}

}  // namespace tf::analysis
