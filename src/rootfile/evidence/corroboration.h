// No real file has confirmed where the fields of labels and links lie. So we count the sets that agree with each
// reading: a set that disagrees is a fault only if the others confirm the reading, and otherwise a warning.
#pragma once

#include "core/base/findings.h"

namespace tf {

struct Corroboration {
  std::uint32_t agreeing = 0;
  std::uint32_t disagreeing = 0;

  void add(bool agrees) { ++(agrees ? agreeing : disagreeing); }
  // Among many sets that disagree, one may agree by chance.
  [[nodiscard]] bool isBorneOut() const { return agreeing > 0 && kChance * agreeing >= disagreeing; }
  // One set that disagrees may be damaged. If more do, and none agrees, the reading is more likely wrong.
  [[nodiscard]] bool isContradicted() const { return disagreeing > 1 && !isBorneOut(); }

 private:
  static constexpr std::uint32_t kChance = 8;
};

constexpr Severity faultIf(bool isBorneOut) { return isBorneOut ? Severity::Fault : Severity::Warning; }

}  // namespace tf
