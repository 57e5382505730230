// tidrv's work: runs a script from its input, and lists the results on its output.
#pragma once

#include <string>

#include "tools/tidrv/driver/library.h"

namespace tf::driver {

struct DriverOptions {
  // Empty, "-", "$stdin" and "$stdlist" are the standard streams.
  std::string input;
  std::string output;
  std::string reservedWords;
  bool showsSchema = false;
  bool readsFiles = false;
};

// Calls that ran cannot be taken back, so after a fault the output still lists them, and ends with the fault.
void runDriver(const Library& library, const DriverOptions& options);

}  // namespace tf::driver
