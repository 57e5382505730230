// What the subjects share: a scratch folder, the fixtures, and the steps that follow a parser in a migration.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

#include "core/base/job.h"
#include "core/plan/plan.h"
#include "core/plan/rules.h"
#include "rootfile/source/source.h"

namespace tf::fuzz {

// A job on one thread, whose findings nobody reads.
struct QuietJob {
  Findings findings;
  Progress progress;
  Job job{findings, progress, Jobs{1}};
};

// A promise of the product's that an input has broken is a fault, like a crash.
void require(bool promise, std::string_view what);

// In a folder under $TMPDIR that lasts as long as the process.
FilePath scratchPath(std::string_view name);
FilePath scratchFile(std::string_view name, std::string_view contents);
FilePath emptyScratchFolder(std::string_view name);

// Opened once.
const Source& fixtureSource(std::string_view fixture);

// An input's first byte as a choice, and the rest.
struct Choice {
  Choice(std::string_view input, std::size_t choices);
  std::size_t index = 0;
  std::string_view rest;
};
std::string chosen(std::size_t index, std::string_view rest);

Plan sqlitePlan(const Model& model, const Rules& rules = {});
// Plans the source, numbers its chains, and requires every entry to come back from its row.
Plan migrateInMemory(const Source& source, const Rules& rules = {});
// Passes an accepted model to all that writes or plans one.
void useModel(const Model& model);

}  // namespace tf::fuzz
