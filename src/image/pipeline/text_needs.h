// What a source's text asks of a database's encoding. The schema file records it for the scripts' check.
#pragma once

#include "core/base/json.h"
#include "core/base/progress.h"
#include "core/dialects/script_check.h"
#include "rootfile/source/source.h"

namespace tf {

// It reads the source only for an engine whose check asks.
TextNeeds textNeedsOf(const Source& source, const Dialect& dialect, const Plan& plan, Progress& progress);

Json textNeedsToJson(const TextNeeds& needs);
TextNeeds textNeedsFromJson(const Json& json);

}  // namespace tf
