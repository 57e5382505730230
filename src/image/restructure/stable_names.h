// Programs and queries rely on SQL names, so what survives a change keeps its own.
#pragma once

#include "core/plan/reserved_word_file.h"
#include "image/restructure/set_conversion.h"

namespace tf {

// Where a drafted name is now taken, it is the newcomer that gives way.
void keepNames(Plan& plan, const ChangeContext& change, const ReservedWords& reservedWords, const EngineLimits& limits);

}  // namespace tf
