#include "rootfile/detection/block_sample.h"

#include <algorithm>

namespace tf {
namespace {

std::uint64_t bytesInUse(Bytes bytes) { return bytes.size() - std::count(bytes.begin(), bytes.end(), 0); }

bool pointsInside(const DataSet& dataSet, Pointer pointer) {
  for (std::size_t form = 0; form < kPointerFormNames.words.size(); ++form) {
    if (dataSet.pointers(static_cast<PointerForm>(form)).decode(pointer) != kOutsideSet) return true;
  }
  return false;
}

bool isSensibleMaster(const DataSet& dataSet, Bytes media) {
  if (load16(media, master_record::kSynonymCount) > dataSet.slots() ||
      !pointsInside(dataSet, pointerAt(media, master_record::kSynonymBackward)) ||
      !pointsInside(dataSet, pointerAt(media, master_record::kSynonymForward))) {
    return false;
  }
  // A secondary may have no links, but a record of nothing but zeros is a free one.
  if (bytesInUse(media) == 0) return false;
  for (std::size_t i = 0; i < dataSet.set().chainHeads; ++i) {
    const auto head = numberAt<PathNumber>(i);
    const std::uint32_t count = load32(media, master_record::count(head));
    const Pointer first = pointerAt(media, master_record::first(head));
    const Pointer last = pointerAt(media, master_record::last(head));
    const bool isEmpty = count == 0;
    if (isEmpty != (first == Pointer::Null) || isEmpty != (last == Pointer::Null) || (count <= 1) != (first == last))
      return false;
  }
  return true;
}

bool isSensibleDetail(const DataSet& dataSet, Bytes media) {
  for (std::size_t i = 0; i < dataSet.set().paths.size(); ++i) {
    const Pointer backward = pointerAt(media, detail_record::backward(numberAt<PathNumber>(i)));
    const Pointer forward = pointerAt(media, detail_record::forward(numberAt<PathNumber>(i)));
    if (!pointsInside(dataSet, backward) || !pointsInside(dataSet, forward)) return false;
    if (backward == forward && forward != Pointer::Null) return false;
  }
  return true;
}

void sampleBlock(const DataSet& dataSet, Bytes block, BlockSample& sample) {
  const BlockLayout& layout = dataSet.layout();
  const bool isMaster = dataSet.set().isMaster();
  if (layout.markedSpareSlot(block)) sample.hasCleanBitMaps = false;
  for (std::size_t slot = 0; slot < layout.blockingFactor; ++slot) {
    const Bytes media = block.subspan(layout.slotOffset(slot), layout.mediaBytes);
    if (BlockLayout::isOccupied(block, slot)) {
      ++sample.entries;
      if (!(isMaster ? isSensibleMaster : isSensibleDetail)(dataSet, media)) ++sample.senselessEntries;
    } else {
      sample.strayBytes += bytesInUse(media.subspan(isMaster ? 0 : std::min(sizeof(Pointer), media.size())));
    }
  }
  sample.strayBytes += bytesInUse(block.subspan(layout.blockBytes()));
}

}  // namespace

BlockSample::BlockSample(const DataSet& dataSet) {
  constexpr std::size_t kSampleBytes = std::size_t{1} << 20;
  ByteBuffer buffer;
  for (std::uint64_t next = 0; next < dataSet.blocks() && next * dataSet.stride() < kSampleBytes && hasCleanBitMaps;) {
    const std::size_t blocks = dataSet.readBlocks(next, kSampleBytes - next * dataSet.stride(), buffer);
    for (std::size_t i = 0; i < blocks; ++i) {
      sampleBlock(dataSet, Bytes(buffer).subspan(i * dataSet.stride(), dataSet.stride()), *this);
    }
    next += blocks;
  }
}

}  // namespace tf
