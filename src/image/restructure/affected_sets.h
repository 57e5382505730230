// Which of a migration's tables a change can affect, judged before any row is read.
#pragma once

#include "core/plan/plan.h"
#include "image/restructure/model_match.h"

namespace tf {

// It takes set numbers of the new model, and borrows the match and the plan.
class AffectedSets {
 public:
  AffectedSets(const ModelMatch& match, const Plan& old, bool rulesAreReplaced);

  // Null for a new set, and for one that the migration left out.
  [[nodiscard]] const Table* oldTable(SetNumber set) const;
  [[nodiscard]] bool hasTable(SetNumber set) const;
  // The master's keys, or their SQL type, must be worked out again from it and all its details.
  [[nodiscard]] bool recomputesKeys(SetNumber master) const { return recomputed_.at(indexOf(master)); }
  // The set's entries must be converted. If they and its columns come out the same, its table is still left alone.
  [[nodiscard]] bool converts(SetNumber set) const { return converted_.at(indexOf(set)); }

 private:
  [[nodiscard]] bool changesKey(SetNumber master) const;
  [[nodiscard]] bool changesEntry(SetNumber set) const;
  [[nodiscard]] bool changesPaths(SetNumber set) const;

  const ModelMatch& match_;
  const Plan& old_;
  std::vector<bool> recomputed_;
  std::vector<bool> converted_;
};

}  // namespace tf
