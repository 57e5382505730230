#include "rootfile/sets/data_set.h"

#include <algorithm>

namespace tf {

DataSet::DataSet(const Model& model, SetNumber number, SetFiles files, SetForm form)
    : number_(number), set_(&model.set(number)), layout_(model, *set_), files_(std::move(files)), form_(form) {
  std::uint64_t wholeBlocks = 0;
  for (const auto& chunk : files_.chunks) {
    const std::size_t label = labelBytes(chunkEnds_.size());
    const std::uint64_t data = chunk->size() - std::min<std::uint64_t>(label, chunk->size());
    wholeBlocks += data / stride();
    chunkEnds_.push_back(wholeBlocks);
    if (!raggedEnd_ && (data == 0 || data % stride() != 0)) raggedEnd_ = {chunk.get(), wholeBlocks};
  }
  const InputFile* labelled = labelBytes(0) > 0 ? files_.chunks[0].get() : files_.control.get();
  if (labelled != nullptr && labelled->size() >= kSectorBytes) label_ = SetLabel::read(labelled->head(kSectorBytes));
  // A control file's first record is not a label unless it reads as one.
  if (label_ && labelBytes(0) == 0 &&
      std::uint64_t{label_->highWaterMark} + label_->freeCount < std::min<std::uint64_t>(slots(), set_->capacity) / 2) {
    label_.reset();
  }
}

std::size_t DataSet::labelBytes(std::size_t chunk) const {
  return form_.labelled == LabelledFiles::All || (form_.labelled == LabelledFiles::First && chunk == 0) ? kSectorBytes
                                                                                                        : 0;
}

std::uint64_t DataSet::estimatedEntries() const {
  return label_ && label_->freeCount <= slots() ? slots() - label_->freeCount : slots();
}

PointerCoder DataSet::pointers(PointerForm form) const {
  return {form, layout_.blockingFactor, static_cast<std::uint32_t>(slots())};
}

std::size_t DataSet::readBlocks(std::uint64_t first, std::size_t bytes, ByteBuffer& buffer) const {
  const std::size_t chunk = std::upper_bound(chunkEnds_.begin(), chunkEnds_.end(), first) - chunkEnds_.begin();
  const std::size_t count = std::clamp<std::uint64_t>(bytes / stride(), 1, chunkEnds_.at(chunk) - first);
  const std::uint64_t blockInChunk = first - (chunk > 0 ? chunkEnds_[chunk - 1] : 0);
  buffer.resize(count * stride());
  files_.chunks[chunk]->read(labelBytes(chunk) + blockInChunk * stride(), buffer);
  return count;
}

Bytes DataSet::readRecord(RecordNumber record, ByteBuffer& buffer) const {
  if (record == RecordNumber::None || raw(record) > slots()) return {};
  readBlocks(indexOf(record) / layout_.blockingFactor, 0, buffer);
  const std::size_t slot = indexOf(record) % layout_.blockingFactor;
  if (!BlockLayout::isOccupied(buffer, slot)) return {};
  return Bytes(buffer).subspan(layout_.slotOffset(slot), layout_.mediaBytes);
}

bool SetScanner::nextBlock() {
  constexpr std::size_t kReadBytes = std::size_t{128} << 10;
  if (unseen_.empty()) {
    if (blocksSeen_ == endBlock_) return false;
    dataSet_.readBlocks(blocksSeen_, std::min(kReadBytes, (endBlock_ - blocksSeen_) * dataSet_.stride()), buffer_);
    unseen_ = buffer_;
  }
  block_ = unseen_.first(dataSet_.stride());
  unseen_ = unseen_.subspan(block_.size());
  ++blocksSeen_;
  slot_ = 0;
  return true;
}

std::uint64_t countEntries(const DataSet& dataSet) {
  std::uint64_t count = 0;
  for (SetScanner scanner(dataSet); scanner.next();) ++count;
  return count;
}

Jobs threadsForSlices(const DataSet& dataSet, Jobs jobs) {
  constexpr std::size_t kMostThreads = 4;
  return static_cast<Jobs>(
      std::clamp<std::size_t>(dataSet.slices(), 1, std::min<std::size_t>(raw(jobs), kMostThreads)));
}

}  // namespace tf
