// What would stop a run later, found before anything is dropped or loaded.
#pragma once

#include <string>
#include <vector>

namespace tf {

struct Obstacle {
  // "the database is read-only: default_transaction_read_only is on"
  std::string problem;
  // "turn that setting off for this logon"
  std::string remedy;
};
using Obstacles = std::vector<Obstacle>;

// A line for each, indented, and each after a line end.
std::string listOf(const Obstacles& obstacles);

// Throws one output error that lists them all, unless there are none.
void requireNoObstacles(const std::string& target, const Obstacles& obstacles);

}  // namespace tf
