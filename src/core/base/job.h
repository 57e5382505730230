// What a long job shares with its caller.
#pragma once

#include "core/base/findings.h"
#include "core/base/parallel.h"
#include "core/base/progress.h"

namespace tf {

struct Job {
  Findings& findings;
  Progress& progress;
  Jobs jobs;
};

}  // namespace tf
