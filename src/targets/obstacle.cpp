#include "targets/obstacle.h"

#include "base/error.h"

namespace tf {

void requireNoObstacles(const std::string& target, const Obstacles& obstacles) {
  if (obstacles.empty()) return;
  std::string list;
  for (const Obstacle& obstacle : obstacles) list += fmt::format("\n  {}; {}", obstacle.problem, obstacle.remedy);
  throw outputError("{} is not ready for this run, and nothing was changed:{}", target, list);
}

}  // namespace tf
