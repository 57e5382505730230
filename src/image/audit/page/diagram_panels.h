// Divides a database's paths among panels that are each small enough to follow by eye.
#pragma once

#include <vector>

#include "rootfile/model/model.h"

namespace tf::analysis {

// A detail is in one panel, with all its masters. A master is in every panel that needs it.
struct Panel {
  std::vector<SetNumber> masters;
  std::vector<SetNumber> details;
};

// Details that share masters stay together. The sets that have no path come last.
std::vector<Panel> divideIntoPanels(const Model& model);

}  // namespace tf::analysis
