// Finds whether an R field holds IEEE numbers. Either reading has a believable size, so it compares their roundness.
#pragma once

#include "core/values/codec.h"
#include "image/audit/survey/item_survey.h"

namespace tf {

class RealSurvey {
 public:
  // True for R2 and R4, which have IEEE's widths.
  static bool appliesTo(const Encoding& encoding);
  explicit RealSurvey(const Encoding& encoding);

  void add(RecordNumber record, unsigned subItem, Bytes stored, double asHp);
  [[nodiscard]] std::optional<IeeeGuess> guess() const;

 private:
  std::unique_ptr<Codec> ieee_;
  IeeeGuess evidence_;
};

}  // namespace tf
