// The parameters that each TurboIMAGE call takes in a script.
#pragma once

#include <map>

#include "tools/tidrv/driver/command.h"

namespace tf::driver {

struct Variable {
  std::int64_t value = 0;
  std::size_t bytes = 0;
};
// By upper-case name.
using Variables = std::map<std::string, Variable>;

std::vector<std::string> callWords();
// Fills in `command` from the text after its word. False if the word is no call. Throws an input error.
bool parseCall(std::string_view rest, const Variables& variables, Command& command);

}  // namespace tf::driver
