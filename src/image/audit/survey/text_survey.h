// Finds what a text field holds besides text.
#pragma once

#include <array>

#include "core/values/codec.h"
#include "image/audit/survey/item_survey.h"

namespace tf {

class TextSurvey {
 public:
  explicit TextSurvey(const Encoding& encoding);

  void add(RecordNumber record, unsigned subItem, Bytes stored);
  [[nodiscard]] const ValueTally& unprintable() const { return unprintable_; }
  [[nodiscard]] std::optional<BinaryGuess> guess() const;

 private:
  [[nodiscard]] const ValueTally& matches(BinaryKind kind) const { return matches_.at(raw(kind)); }
  [[nodiscard]] std::optional<BinaryKind> likelyKind() const;

  std::unique_ptr<Codec> packed_;
  std::unique_ptr<Codec> zoned_;
  std::vector<char> scratch_;
  ValueTally unprintable_;
  std::uint64_t examined_ = 0;
  // Zoned values that end in { or }, which no code or house number does.
  std::uint64_t signedZeros_ = 0;
  // Unknown counts every value that is largely unprintable.
  std::array<ValueTally, kBinaryKindNames.words.size()> matches_;
};

}  // namespace tf
