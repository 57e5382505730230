#include "rootfile/evidence/count_check.h"

#include <tuple>

#include "core/base/text.h"
#include "rootfile/evidence/set_census.h"
#include "rootfile/sets/set_size_check.h"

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

// Whether the label and the free records hold pointers or plain numbers is unpublished, so the best reading counts.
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

constexpr FindingKind kEmptyLabel{"label-empty", Severity::Fault};
constexpr FindingKind kPastCapacity{"past-capacity", Severity::Fault};
constexpr FindingKind kRepeatedBlock{"repeated-block", Severity::Warning};
constexpr std::string_view kBeyondFileCode = "label-beyond-file";
constexpr std::string_view kFreeCountCode = "label-free-count";
constexpr std::string_view kAboveMarkCode = "above-high-water-mark";
constexpr std::string_view kDeleteChainCode = "delete-chain";

}  // namespace

CountCheck::CountCheck(const Source& source, SetNumber set, Findings& findings)
    : source_(source),
      dataSet_(source.dataSet(set)),
      set_(dataSet_.set()),
      census_(source.model(), dataSet_, findings),
      pastCapacity_(census_.entriesAbove(set_.capacity)) {
  if (const std::optional<SetLabel>& label = dataSet_.label()) {
    if (!set_.isMaster()) space_ = readFreeSpace(dataSet_, *label, census_, source.pointerForm());
    labelAgrees_ = !labelExceedsFile(dataSet_) && isRoomOfSet(census_.entries + label->freeCount);
  }
  // Every set's check lives until the last set is read, so it gives this memory back. Assigning {} would not.
  census_.occupied = std::vector<bool>();
}

// `room` is entries and free records together.
bool CountCheck::isRoomOfSet(std::uint64_t room) const {
  const std::uint64_t slots = dataSet_.slots();
  if (room < raw(census_.lastEntry) || room > slots) return false;
  if (space_ && space_->mark != kOutsideSet && room < raw(space_->mark)) return false;
  // The file has the size that the root implies. A master's count must then be its capacity exactly: if the spare slots
  // of its last block were allowed for, one wrong bit in a bit map could pass.
  if (roundUp<std::uint64_t>(set_.capacity, set_.blockingFactor) == slots)
    return room == set_.capacity || (room == slots && !set_.isMaster());
  // The file has another size: the set has expanded, or has yet to, or a transfer has added blocks. If full blocks were
  // added, the free count is still right, but their entries lie above the high-water mark.
  if (room == slots) return !(space_ && space_->aboveMark.count > 0 && pastCapacity_.count > 0);
  return room == (set_.isMaster() ? dataSet_.label().value_or(SetLabel()).highWaterMark : set_.capacity);
}

// Whether the label's figures add up to the capacity. If so we read the label correctly, even if the blocks are
// damaged.
bool CountCheck::labelAgreesWithItself() const {
  const std::uint64_t free = dataSet_.label().value_or(SetLabel()).freeCount;
  if (pastCapacity_.count > 0 && census_.entries - pastCapacity_.count + free == set_.capacity) return true;
  return space_ && space_->mark != kOutsideSet && raw(space_->mark) - space_->deleted + free == set_.capacity;
}

void CountCheck::testify(LabelLayout& layout) const {
  if (!dataSet_.label()) return;
  layout.freeCount.add(labelAgrees_ || labelAgreesWithItself());
  if (!space_ || space_->mark == kOutsideSet) return;
  if (census_.entries > 0) layout.highWaterMark.add(space_->aboveMark.count == 0);
  // A sound delete chain of one record has no link in it, so it says nothing about where links are stored.
  if (!space_->brokenChain.empty() || space_->deleted > 1) layout.deleteChain.add(space_->brokenChain.empty());
}

void CountCheck::report(const LabelLayout& layout, Findings& findings) const {
  if (const std::optional<SetLabel>& label = dataSet_.label()) reportLabel(*label, layout, findings);
  if (const std::string reason = pastCapacity_.count > 0 && !labelAgrees_ ? whyNotExpanded(layout) : "";
      !reason.empty()) {
    findings.add(
        {kPastCapacity,
         {set_.name, raw(pastCapacity_.first)},
         fmt::format("it is the first of {} past the set's capacity of {}, and {}; was {} padded, or added to?",
                     counted(pastCapacity_.count, "entry", "entries"), set_.capacity, reason,
                     dataSet_.files().chunks.back()->path().filename().string()),
         pastCapacity_.count});
  } else if (const auto& repeat = census_.strangeRepeat) {
    findings.add({kRepeatedBlock,
                  {set_.name, raw(repeat->first)},
                  fmt::format("its block is the same, byte for byte, as that of record {}; has one been written over "
                              "the other?",
                              repeat->second)});
  }
}

void CountCheck::reportLabel(const SetLabel& label, const LabelLayout& layout, Findings& findings) const {
  if (label.highWaterMark == 0 && label.freeCount == 0 && census_.entries == 0) {
    return findings.add(
        {kEmptyLabel, {set_.name}, "it has no entries, and its label counts no free records; was its file zeroed?"});
  }
  if (labelExceedsFile(dataSet_)) {
    return findings.add(
        {{kBeyondFileCode, faultIf(!layout.freeCount.isContradicted())},
         {set_.name},
         fmt::format("its label counts {} records, but its file ends after record {}; was it cut short?",
                     label.highWaterMark, dataSet_.slots())});
  }
  if (!labelAgrees_) {
    findings.add({{kFreeCountCode, faultIf(layout.freeCount.isBorneOut())},
                  {set_.name},
                  fmt::format("its bit maps show {} and its label {} free, which is not its capacity of {}",
                              counted(census_.entries, "entry", "entries"), label.freeCount, set_.capacity)});
  }
  if (space_) reportFreeSpace(*space_, layout, findings);
}

void CountCheck::reportFreeSpace(const FreeSpace& space, const LabelLayout& layout, Findings& findings) const {
  if (space.aboveMark.count > 0) {
    findings.add({{kAboveMarkCode, faultIf(layout.freeCount.isBorneOut() && !layout.highWaterMark.isContradicted())},
                  {set_.name, raw(space.aboveMark.first)},
                  fmt::format("it is the first of {} above record {}, the highest that the label says was ever used",
                              counted(space.aboveMark.count, "entry", "entries"), space.mark),
                  space.aboveMark.count});
  }
  if (space.brokenChain.empty()) return;
  const bool atHead = space.brokenAt == RecordNumber::None;
  Location location{set_.name};
  if (!atHead) location.record = raw(space.brokenAt);
  findings.add({{kDeleteChainCode, faultIf(layout.deleteChain.isBorneOut())},
                location,
                fmt::format("the delete chain{} {}", atHead ? "'s head" : "", space.brokenChain)});
}

// Where the root keeps an expandable set's maximum is unknown, so size alone cannot tell expansion from damage.
std::string CountCheck::whyNotExpanded(const LabelLayout& layout) const {
  if (dataSet_.label()) return layout.freeCount.isBorneOut() ? "its label does not count them" : "";
  const std::uint64_t nominalSlots = roundUp<std::uint64_t>(set_.capacity, set_.blockingFactor);
  if (dataSet_.slots() == nominalSlots) return set_.isMaster() ? "its file has not grown" : "";
  const std::uint64_t leastSlots =
      std::uint64_t{source_.root().leastBlocks.at(indexOf(dataSet_.number()))} * set_.blockingFactor;
  if (leastSlots < nominalSlots) return "the root gives that as its maximum";
  if (dataSet_.files().control) return "a jumbo set does not expand without a label to say so";
  // In a master, or a detail with paths, false entries would show as broken chains.
  if (set_.isMaster() || !set_.paths.empty()) return "";
  if (census_.fillerBlocks.count > 0 || census_.freshEntriesPastCapacity == 0)
    return "their blocks are filler, or copies of earlier ones";
  return census_.hasUnwrittenBlock ? "the set is not full, as one that has expanded would have been" : "";
}

std::string CountCheck::signOfOverwriting() const {
  if (census_.fillerBlocks.count > 0)
    return fmt::format("the block of record {} is one byte throughout", census_.fillerBlocks.first);
  if (census_.entryOfNuls) return fmt::format("record {} is all NULs", *census_.entryOfNuls);
  if (census_.repeatedBlocks.count > 0)
    return fmt::format("the block of record {} is the same as an earlier one", census_.repeatedBlocks.first);
  return "";
}

}  // namespace tf
