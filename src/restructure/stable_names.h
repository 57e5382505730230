// Programs and queries rely on SQL names, so what survives a change keeps its own.
#pragma once

#include "restructure/set_conversion.h"
#include "rootfile/reserved_word_file.h"

namespace tf {

// Where a drafted name is now taken, it is the newcomer that gives way.
void keepNames(Plan& plan, const ChangeContext& change, const ReservedWords& reservedWords, const EngineLimits& limits);

}  // namespace tf
