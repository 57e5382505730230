// What each condition means, in words.
#pragma once

#include <optional>
#include <string>

#include "image/emulator/calls/last_call.h"

namespace tf {

// Some numbers mean different things from different calls. Nothing for a number that no call returns.
std::optional<std::string> conditionText(ConditionWord condition, std::optional<Procedure> procedure);

}  // namespace tf
