#include "rootfile/evidence/free_space.h"

#include <tuple>

#include "core/base/text.h"

namespace tf {
namespace {

// Returns what is wrong with the chain.
std::string walkDeleteChain(const DataSet& detail, const SetCensus& census, PointerForm form, Pointer head,
                            FreeSpace& space) {
  const BlockLayout& layout = detail.layout();
  const PointerCoder pointers = detail.pointers(form);
  const std::uint64_t freed = raw(space.mark) - (census.entries - space.aboveMark.count);
  // An entry of one halfword has no room for a link.
  if (layout.mediaBytes < sizeof(Pointer)) return "";
  std::vector<bool> passed(raw(space.mark) + std::size_t{1});
  ByteBuffer block;
  std::optional<std::uint64_t> blockInHand;
  for (RecordNumber record = pointers.decode(head); record != RecordNumber::None; ++space.deleted) {
    if (record > space.mark) return "leads above the high-water mark";
    if (census.isOccupied(record)) return fmt::format("leads to record {}, which is in use", record);
    if (passed[raw(record)]) return fmt::format("loops back to record {}", record);
    passed[raw(record)] = true;
    space.brokenAt = record;
    const std::uint64_t blockIndex = indexOf(record) / layout.blockingFactor;
    if (blockInHand != blockIndex) detail.readBlocks(blockInHand.emplace(blockIndex), 0, block);
    record = pointers.decode(
        pointerAt(block, layout.slotOffset(indexOf(record) % layout.blockingFactor) + detail_record::kNextFree));
  }
  if (space.deleted == freed) return "";
  return fmt::format("ends after {} of the {} that were freed", space.deleted, counted(freed, "record"));
}

// Lower is better.
auto rankOf(const FreeSpace& space) {
  return std::tuple(space.aboveMark.count, !space.brokenChain.empty(), -static_cast<std::int64_t>(space.deleted));
}

}  // namespace

FreeSpace readFreeSpace(const DataSet& detail, const SetLabel& label, const SetCensus& census, PointerForm form) {
  std::optional<FreeSpace> best;
  for (const PointerForm markForm : {PointerForm::Numbers, form}) {
    const RecordNumber mark = detail.pointers(markForm).decode(Pointer{label.highWaterMark});
    if (mark == kOutsideSet) continue;
    const RecordTally aboveMark = census.entriesAbove(raw(mark));
    // A database with no chains does not show its form, so every one gets its turn.
    for (const PointerForm linkForm :
         {form, PointerForm::Numbers, PointerForm::Block0Slot1, PointerForm::Block1Slot1, PointerForm::Block1Slot0}) {
      FreeSpace space{mark, aboveMark};
      space.brokenChain = walkDeleteChain(detail, census, linkForm, label.deleteChain, space);
      if (aboveMark.count == 0 && space.brokenChain.empty()) return space;
      if (!best || rankOf(space) < rankOf(*best)) best = std::move(space);
    }
  }
  return best.value_or(FreeSpace{kOutsideSet});
}

}  // namespace tf
