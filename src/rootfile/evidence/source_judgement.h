// Whether each set of a source is complete, by all the evidence that its files hold. docs/completeness.md gives the
// method.
#pragma once

#include "core/base/job.h"
#include "core/base/json.h"
#include "rootfile/source/source.h"

namespace tf {

struct SetJudgement {
  SetNumber set{};
  std::string name;
  std::uint64_t entries = 0;
  // Its label counts exactly the entries that its bit maps show.
  bool vouchedByLabel = false;
  // Any entry that was lost or invented would have broken a chain.
  bool vouchedByChains = false;
  // Nothing vouches for it, and its file is all NULs: it has never been used, or it has been zeroed.
  bool mayBeZeroed = false;
  // The codes of the findings that speak against it, in order. While there are any, nothing vouches for it.
  std::vector<std::string> doubts;

  [[nodiscard]] bool isInDoubt() const { return !doubts.empty(); }
  // The doubt is of the entries themselves, and not only of their chains or of the root.
  [[nodiscard]] bool mayHaveWrongEntries() const;
  [[nodiscard]] bool isVouchedFor() const { return vouchedByLabel || vouchedByChains; }
};

struct SourceJudgement {
  // In set order.
  std::vector<SetJudgement> sets;

  [[nodiscard]] bool isInDoubt() const;
  // Lines that name the sets by what vouches for them.
  [[nodiscard]] std::string text() const;
  // Sentences to follow a verdict, each after a blank. Empty if every set is vouched for.
  [[nodiscard]] std::string caveat() const;
  // A report's member "completeness".
  [[nodiscard]] Json json() const;
};

// Following chains takes long, and a load does it anyway. With `InFindings`, the job's findings already have the damage
// to the chains of the sets in question, and their repeated keys.
enum class ChainDamage : std::uint8_t { Unknown, InFindings };

// Reports what it finds, and notes each set for which nothing vouches. It reads the job's findings too, for what is
// known of chains and exports. `sets` are those in question, by default all; the others only lend their evidence.
// Throws an input error if one of the sets cannot be read.
SourceJudgement judgeSource(const Source& source, const Job& job, ChainDamage chains = ChainDamage::Unknown,
                            const std::optional<std::vector<SetNumber>>& sets = std::nullopt);

// For a program that reads one set and need not follow its chains: one finding if the set is in doubt. A label that
// agrees spares it the reading of the other sets.
void reportDoubt(const Source& source, SetNumber set, const Job& job);

}  // namespace tf
