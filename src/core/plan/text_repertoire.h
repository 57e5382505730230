// The characters that a target must be able to hold.
#pragma once

#include <map>

#include "core/base/progress.h"
#include "core/plan/plan.h"
#include "rootfile/source/source.h"

namespace tf {

// Each character of the text columns that is not ASCII, in UTF-8, with the first place that has it:
// "PARTS record 3, column parts.descr". It reads every set that has text.
std::map<std::string, std::string> nonAsciiCharacters(const Source& source, const Plan& plan, Progress& progress);

}  // namespace tf
