#include "core/target/obstacle.h"

#include "core/base/error.h"

namespace tf {

std::string listOf(const Obstacles& obstacles) {
  std::string list;
  for (const Obstacle& obstacle : obstacles) list += fmt::format("\n  {}; {}", obstacle.problem, obstacle.remedy);
  return list;
}

void requireNoObstacles(const std::string& target, const Obstacles& obstacles) {
  if (!obstacles.empty())
    throw outputError("{} is not ready for this run, and nothing was changed:{}", target, listOf(obstacles));
}

}  // namespace tf
