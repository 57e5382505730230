#include "image/emulator/store/image_set.h"

#include <algorithm>
#include <span>

#include "image/emulator/store/value_rank.h"

namespace tf {
namespace {

constexpr std::size_t kImageReadAheadBytes = std::size_t{64} << 10;

std::uint32_t shortKeyHash(Bytes key) { return static_cast<std::uint32_t>(hashBytes(key)); }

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
  const FieldExtent extent = keyExtent();
  if (recordsByHash_.empty()) {
    decltype(recordsByHash_) all;
    for (SetScanner scanner(*dataSet_); scanner.next();) {
      all.emplace_back(shortKeyHash(extent.in(scanner.entry())), scanner.record());
    }
    std::ranges::sort(all);
    recordsByHash_ = std::move(all);
  }
  ByteBuffer buffer;
  const auto hashOf = [](const auto& pair) { return pair.first; };
  const std::span candidates(std::ranges::lower_bound(recordsByHash_, shortKeyHash(key), {}, hashOf),
                             std::ranges::upper_bound(recordsByHash_, shortKeyHash(key), {}, hashOf));
  for (const auto& [hash, record] : candidates) {
    const Bytes stored = dataSet_->readRecord(record, buffer);
    if (!stored.empty() && sameBytes(extent.in(stored.subspan(dataSet_->layout().entryOffset)), key)) return record;
  }
  return RecordNumber::None;
}

std::vector<ByteBuffer> ImageSet::keysIn(const KeyRange& range) const {
  const ItemType type = model_->item(dataSet_->set(), dataSet_->set().keyField).type;
  const std::string low = range.low ? rankOfValue(type, range.low->key) : "";
  const std::string high = range.high ? rankOfValue(type, range.high->key) : "";
  const auto isWanted = [&](const std::string& rank, Bytes key) {
    if (range.prefix) return asText(key).starts_with(asText(*range.prefix));
    if (range.low && (range.low->inclusive ? rank < low : rank <= low)) return false;
    return !range.high || (range.high->inclusive ? rank <= high : rank < high);
  };
  const FieldExtent extent = keyExtent();
  std::vector<std::pair<std::string, std::string>> found;
  for (SetScanner scanner(*dataSet_); scanner.next();) {
    const Bytes key = extent.in(scanner.entry());
    std::string rank = rankOfValue(type, key);
    if (isWanted(rank, key)) found.emplace_back(std::move(rank), asText(key));
  }
  std::sort(found.begin(), found.end());
  std::vector<ByteBuffer> keys;
  for (const auto& [rank, key] : found) {
    if (keys.empty() || asText(keys.back()) != key) keys.push_back(copyOf(asBytes(key)));
  }
  return keys;
}

}  // namespace tf
