// What a long job shares with its caller.
#pragma once

#include "base/findings.h"
#include "base/parallel.h"
#include "base/progress.h"

namespace tf {

struct Job {
  Findings& findings;
  Progress& progress;
  Jobs jobs;
};

}  // namespace tf
