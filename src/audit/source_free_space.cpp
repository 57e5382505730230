#include "audit/source_free_space.h"

#include "base/text.h"

namespace tf {
namespace {

constexpr FindingKind kSpareBit{"bit-map-spare-bit", Severity::Warning};
constexpr FindingKind kAboveMark{"above-high-water-mark", Severity::Warning};
constexpr FindingKind kDeleteChain{"delete-chain", Severity::Warning};

void checkSpareBits(const DataSet& dataSet, Findings& findings) {
  constexpr std::size_t kReadBytes = std::size_t{256} << 10;
  const BlockLayout& layout = dataSet.layout();
  ByteBuffer buffer;
  for (std::uint64_t block = 0; block < dataSet.blocks();) {
    dataSet.readBlocks(block, kReadBytes, buffer);
    for (Bytes rest = buffer; !rest.empty(); rest = rest.subspan(dataSet.stride()), ++block) {
      std::size_t slot = layout.blockingFactor;
      while (slot < 8 * layout.bitMapBytes && !BlockLayout::isOccupied(rest, slot)) ++slot;
      if (slot == 8 * layout.bitMapBytes) continue;
      findings.add({kSpareBit,
                    {dataSet.set().name, static_cast<std::int64_t>(block * layout.blockingFactor + 1)},
                    fmt::format("the bit map of its block marks slot {}, but a block has {}", slot + 1,
                                counted(layout.blockingFactor, "slot"))});
    }
  }
}

// One way to read the label and the links, and what is wrong if they are read so.
class FreeSpaceReading {
 public:
  FreeSpaceReading(const DataSet& detail, const SetLabel& label, PointerForm markForm, PointerForm linkForm)
      : detail_(detail), mark_(detail.pointers(markForm).decode(Pointer{label.highWaterMark})) {
    // An expanded master's or a cut file's mark is the label check's to report.
    if (mark_ == kOutsideSet) return;
    std::uint64_t belowMark = 0;
    for (SetScanner entries(detail); entries.next();) {
      if (entries.record() <= mark_) {
        ++belowMark;
      } else if (above_++ == 0) {
        firstAbove_ = entries.record();
      }
    }
    walk(detail.pointers(linkForm), label.deleteChain, raw(mark_) - belowMark);
  }

  [[nodiscard]] std::uint64_t faults() const { return mark_ == kOutsideSet ? UINT64_MAX : above_ + (broken_ ? 1 : 0); }

  void report(Findings& findings) const {
    if (broken_) findings.add(*broken_);
    if (above_ == 0) return;
    findings.add({kAboveMark,
                  {detail_.set().name, raw(firstAbove_)},
                  fmt::format("it is the first of {} above record {}, the highest that the label says was ever used",
                              counted(above_, "entry", "entries"), mark_),
                  above_});
  }

 private:
  void walk(const PointerCoder& pointers, Pointer head, std::uint64_t freed) {
    const BlockLayout& layout = detail_.layout();
    std::vector<bool> passed(raw(mark_) + std::size_t{1});
    ByteBuffer block;
    std::uint64_t length = 0;
    for (RecordNumber record = pointers.decode(head); record != RecordNumber::None; ++length) {
      if (record > mark_) return breakAt("leads above the high-water mark");
      if (!detail_.readRecord(record, block).empty())
        return breakAt(fmt::format("leads to record {}, which is in use", record));
      if (passed[raw(record)]) return breakAt(fmt::format("loops back to record {}", record));
      passed[raw(record)] = true;
      last_ = record;
      record = pointers.decode(
          pointerAt(block, layout.slotOffset(indexOf(record) % layout.blockingFactor) + detail_record::kNextFree));
    }
    if (length != freed)
      breakAt(fmt::format("ends after {} of the {} that were freed", length, counted(freed, "record")));
  }

  void breakAt(const std::string& complaint) {
    const bool atHead = last_ == RecordNumber::None;
    broken_ = {
        kDeleteChain, {detail_.set().name}, fmt::format("the delete chain{} {}", atHead ? "'s head" : "", complaint)};
    if (!atHead) broken_->place.record = raw(last_);
  }

  const DataSet& detail_;
  RecordNumber mark_;
  std::uint64_t above_ = 0;
  RecordNumber firstAbove_ = RecordNumber::None;
  RecordNumber last_ = RecordNumber::None;
  std::optional<Finding> broken_;
};

}  // namespace

void checkFreeSpace(const DataSet& dataSet, PointerForm form, Findings& findings) {
  checkSpareBits(dataSet, findings);
  const std::optional<SetLabel>& label = dataSet.label();
  if (dataSet.set().isMaster() || !label) return;
  std::optional<FreeSpaceReading> best;
  for (const PointerForm markForm : {PointerForm::Numbers, form}) {
    // A database with no chains does not show its form, so every one gets its turn.
    for (const PointerForm linkForm :
         {form, PointerForm::Numbers, PointerForm::Block0Slot1, PointerForm::Block1Slot1, PointerForm::Block1Slot0}) {
      const FreeSpaceReading reading(dataSet, *label, markForm, linkForm);
      if (reading.faults() == 0) return;
      if (!best || reading.faults() < best->faults()) best.emplace(reading);
    }
  }
  if (best) best->report(findings);
}

}  // namespace tf
