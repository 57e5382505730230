// Compares a data set's files with schema text, which may be older than they are: sets get expanded and re-blocked.
// docs/schema-text.md gives the method.
#pragma once

#include "core/base/findings.h"
#include "rootfile/detection/form_detection.h"

namespace tf {

inline constexpr FindingKind kResized{"schema-capacity", Severity::Warning};

// What a root file would have said about the files, and their form.
struct SetFit {
  std::uint8_t blockingFactor = 1;
  std::uint32_t capacity = 1;
  std::uint32_t blocks = 1;
  SetForm form;
};

// Warns of each departure from the model. Throws an input error if no blocking factor fits, or if several do.
SetFit fitSetToFiles(const Model& model, SetNumber set, const SetFiles& files, const StatedForm& stated,
                     Findings& findings);

}  // namespace tf
