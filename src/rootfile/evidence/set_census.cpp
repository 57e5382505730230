#include "rootfile/evidence/set_census.h"

#include <algorithm>

#include "core/base/text.h"

namespace tf {
namespace {

constexpr FindingKind kSpareBit{"bit-map-spare-bit", Severity::Warning};
constexpr FindingKind kUnusedAutomatic{"automatic-without-details", Severity::Fault};

// An entry of this many NULs is suspect. A shorter one may be numbers that are zero, so it is suspect only as the set's
// last.
constexpr std::size_t kTellingNuls = 16;

class CensusTaker {
 public:
  CensusTaker(const Model& model, const DataSet& dataSet, SetCensus& census, Findings& findings)
      : model_(model),
        dataSet_(dataSet),
        set_(dataSet.set()),
        layout_(dataSet.layout()),
        census_(census),
        findings_(findings) {}

  void run() {
    constexpr std::size_t kReadBytes = std::size_t{128} << 10;
    census_.occupied.resize(dataSet_.slots());
    ByteBuffer buffer;
    for (std::uint64_t block = 0; block < dataSet_.blocks();) {
      dataSet_.readBlocks(block, kReadBytes, buffer);
      for (Bytes rest = buffer; !rest.empty(); rest = rest.subspan(dataSet_.stride()))
        countBlock(rest.first(layout_.blockBytes()), numberAt<RecordNumber>(block++ * layout_.blockingFactor));
    }
    if (lastEntryIsNuls_ && !census_.entryOfNuls) census_.entryOfNuls = census_.lastEntry;
    findRepeats();
  }

 private:
  struct BlockPrint {
    std::uint64_t hash;
    RecordNumber first;
    std::uint8_t entriesPastCapacity;
    bool hasVariedEntries;
  };

  void countBlock(Bytes block, RecordNumber first) {
    const bool isChainless = !set_.isMaster() && set_.paths.empty();
    const bool hasSpareBit = checkSpareBits(block, first);
    census_.isAllNuls = census_.isAllNuls && allBytesAre(block, 0);
    BlockPrint print{.first = first};
    Bytes previous;
    for (std::size_t slot = 0; slot < layout_.blockingFactor; ++slot) {
      if (!BlockLayout::isOccupied(block, slot)) continue;
      const auto record = numberAt<RecordNumber>(indexOf(first) + slot);
      const Bytes media = block.subspan(layout_.slotOffset(slot), layout_.mediaBytes);
      ++census_.entries;
      census_.occupied[indexOf(record)] = true;
      census_.lastEntry = record;
      if (set_.kind == SetKind::Automatic) checkHeads(media, record);
      if (set_.kind != SetKind::Automatic && set_.paths.empty()) noteNuls(media.subspan(layout_.entryOffset), record);
      if (!isChainless) continue;
      if (raw(record) > set_.capacity) ++print.entriesPastCapacity;
      print.hasVariedEntries = print.hasVariedEntries || (!previous.empty() && !sameBytes(previous, media));
      previous = media;
    }
    if (!isChainless) return;
    if (previous.empty()) {
      census_.hasUnwrittenBlock = census_.hasUnwrittenBlock || (raw(first) <= set_.capacity && allBytesAre(block, 0));
    } else if (hasSpareBit || allBytesAre(block, block[0])) {
      census_.fillerBlocks.add(first);
    } else {
      print.hash = hashBytes(block);
      prints_.push_back(print);
    }
  }

  void noteNuls(Bytes entry, RecordNumber record) {
    lastEntryIsNuls_ = allBytesAre(entry, 0);
    if (lastEntryIsNuls_ && entry.size() >= kTellingNuls && !census_.entryOfNuls) census_.entryOfNuls = record;
  }

  bool checkSpareBits(Bytes block, RecordNumber first) {
    const std::optional<std::size_t> slot = layout_.markedSpareSlot(block);
    if (!slot) return false;
    findings_.add({kSpareBit,
                   {set_.name, raw(first)},
                   fmt::format("the bit map of its block marks slot {}, but a block has {}", *slot + 1,
                               counted(layout_.blockingFactor, "slot"))});
    return true;
  }

  void checkHeads(Bytes media, RecordNumber record) {
    if (!allBytesAre(media.first(layout_.entryOffset).subspan(master_record::count(PathNumber{1})), 0)) return;
    const Bytes key = model_.extent(set_, set_.keyField).in(media.subspan(layout_.entryOffset));
    findings_.add({kUnusedAutomatic,
                   {set_.name, raw(record)},
                   fmt::format("its key {} heads no chain, so TurboIMAGE should have deleted it",
                               describeValue(model_.item(set_, set_.keyField), key))});
  }

  void findRepeats() {
    std::ranges::sort(prints_, {}, [](const BlockPrint& print) { return std::pair(print.hash, print.first); });
    bool isCyclic = false;
    for (std::size_t i = 0; i < prints_.size(); ++i) {
      const BlockPrint& print = prints_[i];
      if (i == 0 || prints_[i - 1].hash != print.hash) {
        census_.freshEntriesPastCapacity += print.entriesPastCapacity;
        continue;
      }
      RecordTally& repeats = census_.repeatedBlocks;
      repeats.add(print.first);
      repeats.first = std::min(repeats.first, print.first);
      if (!print.hasVariedEntries) continue;
      isCyclic = isCyclic || (i > 1 && prints_[i - 2].hash == print.hash);
      const std::pair repeat(print.first, prints_[i - 1].first);
      census_.strangeRepeat = std::min(census_.strangeRepeat.value_or(repeat), repeat);
    }
    // If some block comes three times, the data repeats by nature, and a repeated block is no sign of damage.
    if (isCyclic) census_.strangeRepeat.reset();
  }

  const Model& model_;
  const DataSet& dataSet_;
  const Set& set_;
  const BlockLayout& layout_;
  SetCensus& census_;
  Findings& findings_;
  std::vector<BlockPrint> prints_;
  bool lastEntryIsNuls_ = false;
};

}  // namespace

SetCensus::SetCensus(const Model& model, const DataSet& dataSet, Findings& findings) {
  CensusTaker(model, dataSet, *this, findings).run();
}

RecordTally SetCensus::entriesAbove(std::uint64_t record) const {
  RecordTally above;
  for (std::uint64_t index = record; index < raw(lastEntry); ++index) {
    if (occupied[index]) above.add(numberAt<RecordNumber>(index));
  }
  return above;
}

}  // namespace tf
