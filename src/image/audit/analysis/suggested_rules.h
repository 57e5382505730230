// A rules file from a survey of a source, with the evidence in comments. It takes effect only through --rules.
#pragma once

#include "core/base/job.h"
#include "core/plan/rules.h"
#include "rootfile/source/source.h"

namespace tf::analysis {

// The text suits the source's model, both as it is and with its hints uncommented.
std::string suggestRules(const Source& source, Edition edition, const Job& job);

}  // namespace tf::analysis
