// Compares a set's entries with what its label and the root say of their number and their bounds.
#pragma once

#include "rootfile/evidence/corroboration.h"
#include "rootfile/evidence/set_census.h"
#include "rootfile/source/source.h"

namespace tf {

// A detail's high-water mark and delete chain, compared with its bit maps.
struct FreeSpace {
  // kOutsideSet if the label's mark names no record.
  RecordNumber mark = RecordNumber::None;
  RecordTally aboveMark;
  // How far the delete chain could be followed.
  std::uint64_t deleted = 0;
  // Empty if the chain has just the free records below the mark.
  std::string brokenChain;
  // The last sound record of a broken chain, unless it breaks at its head.
  RecordNumber brokenAt = RecordNumber::None;
};

// How far a database's sets bear out each part of the label's layout.
struct LabelLayout {
  Corroboration freeCount;
  Corroboration highWaterMark;
  Corroboration deleteChain;
};

// It borrows the source.
class CountCheck {
 public:
  // Reads the whole set, and reports what SetCensus does.
  CountCheck(const Source& source, SetNumber set, Findings& findings);

  [[nodiscard]] std::uint64_t entries() const { return census_.entries; }
  [[nodiscard]] bool isAllNuls() const { return census_.isAllNuls; }
  [[nodiscard]] RecordNumber lastEntry() const { return census_.lastEntry; }
  [[nodiscard]] bool labelAgrees() const { return labelAgrees_; }
  // Why a label that agrees might still stand over overwritten entries. Empty if there is no such sign.
  [[nodiscard]] std::string signOfOverwriting() const;

  void testify(LabelLayout& layout) const;
  void report(const LabelLayout& layout, Findings& findings) const;

 private:
  [[nodiscard]] bool isRoomOfSet(std::uint64_t room) const;
  [[nodiscard]] bool labelAgreesWithItself() const;
  [[nodiscard]] std::string whyNotExpanded(const LabelLayout& layout) const;
  void reportLabel(const SetLabel& label, const LabelLayout& layout, Findings& findings) const;
  void reportFreeSpace(const FreeSpace& space, const LabelLayout& layout, Findings& findings) const;

  const Source& source_;
  const DataSet& dataSet_;
  const Set& set_;
  SetCensus census_;
  RecordTally pastCapacity_;
  // Of a detail with a label.
  std::optional<FreeSpace> space_;
  bool labelAgrees_ = false;
};

}  // namespace tf
