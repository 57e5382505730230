#include "image/restructure/data_loss.h"

#include "core/base/text.h"

namespace tf {
namespace {

constexpr FindingKind kChangeRefused{"change-refused", Severity::Fault};
constexpr FindingKind kChangeForced{"change-forced", Severity::Warning};

}  // namespace

void Stakes::add(Stake stake) {
  if (stake.tally.rows > 0) stakes_.push_back(std::move(stake));
}

void Stakes::add(const Stakes& more) { stakes_.insert(stakes_.end(), more.stakes_.begin(), more.stakes_.end()); }

void Stakes::settle(bool force, Findings& findings) const {
  for (const Stake& stake : stakes_) {
    const RowTally& tally = stake.tally;
    const std::string first = tally.first == SequenceNumber{} ? "" : fmt::format(", first at SEQ_NO {}", tally.first);
    findings.add({force ? kChangeForced : kChangeRefused,
                  {.set = stake.set, .item = stake.item},
                  fmt::format("{} {}{}; --force {}", counted(tally.rows, "row"), stake.which, first, stake.remedy),
                  tally.rows});
  }
  if (!force && !stakes_.empty())
    throw usageError("data is at stake, so nothing was changed; correct the rows or the structure, or add --force");
}

}  // namespace tf
