#include "image/emulator/store/image_set.h"

#include <algorithm>

#include "image/emulator/store/value_rank.h"

namespace tf {
namespace {

constexpr std::size_t kImageReadAheadBytes = std::size_t{64} << 10;

}  // namespace

Bytes ImageSet::mediaAt(std::uint64_t index, std::optional<Direction> direction) {
  const BlockLayout& layout = dataSet_->layout();
  const std::size_t stride = dataSet_->stride();
  const std::uint64_t block = index / layout.blockingFactor;
  if (block < firstBlock_ || block >= endBlock_) {
    const std::size_t bytes = direction ? std::max(kImageReadAheadBytes, stride) : stride;
    endBlock_ = direction == Direction::Backward ? block - std::min<std::uint64_t>(block, bytes / stride - 1) : block;
    // A read stops at the end of a jumbo set's chunk.
    while (block >= endBlock_) {
      firstBlock_ = endBlock_;
      endBlock_ += dataSet_->readBlocks(firstBlock_, bytes, blocks_);
    }
  }
  const Bytes stored = Bytes(blocks_).subspan((block - firstBlock_) * stride);
  const std::size_t slot = index % layout.blockingFactor;
  return BlockLayout::isOccupied(stored, slot) ? stored.subspan(layout.slotOffset(slot), layout.mediaBytes) : Bytes();
}

Bytes ImageSet::media(RecordNumber record) {
  if (record == RecordNumber::None || raw(record) > dataSet_->slots()) return {};
  return mediaAt(indexOf(record), std::nullopt);
}

RecordNumber ImageSet::nextOccupied(RecordNumber from, Direction direction) {
  const std::uint64_t slots = dataSet_->slots();
  if (direction == Direction::Forward) {
    for (std::uint64_t index = raw(from); index < slots; ++index) {
      if (!mediaAt(index, direction).empty()) return numberAt<RecordNumber>(index);
    }
    return RecordNumber::None;
  }
  const std::uint64_t end = from == RecordNumber::None ? slots : std::min<std::uint64_t>(indexOf(from), slots);
  for (std::uint64_t index = end; index-- > 0;) {
    if (!mediaAt(index, direction).empty()) return numberAt<RecordNumber>(index);
  }
  return RecordNumber::None;
}

SetFill ImageSet::fill() {
  if (fill_) return *fill_;
  SetFill counted;
  for (SetScanner scanner(*dataSet_); scanner.next();) counted = {counted.entries + 1, scanner.record()};
  return fill_.emplace(counted);
}

RecordNumber ImageSet::withKey(Bytes key) {
  if (!keys_) keys_.emplace(*model_, *dataSet_);
  ByteBuffer buffer;
  return keys_->find(key, buffer).record;
}

std::vector<ByteBuffer> ImageSet::keysIn(const KeyRange& range) const {
  const Set& set = dataSet_->set();
  const FieldExtent extent = model_->extent(set, set.keyField);
  KeysInRange found(model_->item(set, set.keyField).type, range);
  for (SetScanner scanner(*dataSet_); scanner.next();) found.offer(extent.in(scanner.entry()));
  std::vector<ByteBuffer> keys = found.sorted();
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  return keys;
}

}  // namespace tf
