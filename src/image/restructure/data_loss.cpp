#include "image/restructure/data_loss.h"

#include "core/base/text.h"

namespace tf {
namespace {

constexpr FindingKind kChangeRefused{"change-refused", Severity::Fault};
constexpr FindingKind kChangeForced{"change-forced", Severity::Warning};

}  // namespace

void DataLosses::add(DataLoss loss) {
  if (loss.tally.rows > 0) losses_.push_back(std::move(loss));
}

void DataLosses::add(const DataLosses& more) {
  losses_.insert(losses_.end(), more.losses_.begin(), more.losses_.end());
}

void DataLosses::report(bool force, Findings& findings) const {
  for (const DataLoss& loss : losses_) {
    const RowTally& tally = loss.tally;
    const std::string first = tally.first == SequenceNumber{} ? "" : fmt::format(", first at SEQ_NO {}", tally.first);
    findings.add({force ? kChangeForced : kChangeRefused,
                  {.set = loss.set, .item = loss.item},
                  fmt::format("{} {}{}; --force {}", counted(tally.rows, "row"), loss.which, first, loss.remedy),
                  tally.rows});
  }
  if (!force && !losses_.empty())
    throw usageError("data is at stake, so nothing was changed; correct the rows or the structure, or add --force");
}

}  // namespace tf
