// Checks a source against itself: the judgement that every program makes, and the order of sorted chains.
#pragma once

#include "rootfile/evidence/source_judgement.h"

namespace tf {

// Throws an input error if a set cannot be read.
SourceJudgement checkSource(const Source& source, const Job& job);

}  // namespace tf
