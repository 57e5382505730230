// The characters that a target must be able to hold.
#pragma once

#include <map>

#include "core/plan/record_source.h"

namespace tf {

// Each character of the text columns that is not ASCII, in UTF-8, with the first place that has it:
// "PARTS record 3, column parts.descr". It reads every table that has text.
std::map<std::string, std::string> nonAsciiCharacters(const RecordSource& source, const Plan& plan, Progress& progress);

}  // namespace tf
