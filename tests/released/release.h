// Each folder beside this file holds what one release stored and offered. Its files never change.
#pragma once

#include "support/assertions.h"

namespace tf::test {

inline std::vector<FilePath> releases() {
  std::vector<FilePath> folders;
  for (const auto& entry : std::filesystem::directory_iterator(projectFolder() / "tests/released")) {
    if (entry.is_directory()) folders.push_back(entry.path());
  }
  return folders;
}

}  // namespace tf::test
