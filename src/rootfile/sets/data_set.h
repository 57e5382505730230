// A data set's files, read in one form. Threads may read one at once. It borrows the model.
#pragma once

#include <optional>
#include <string>

#include "core/base/parallel.h"
#include "rootfile/model/block_layout.h"
#include "rootfile/sets/set_files.h"

namespace tf {

// Which of the files with blocks begin with a user label.
enum class LabelledFiles : std::uint8_t { None, First, All };

struct SetForm {
  LabelledFiles labelled = LabelledFiles::First;
  bool padded = true;
};

// A slice is a run of blocks that is a fair share of work for one thread. The range does not include `end`.
struct SliceRange {
  std::size_t first = 0;
  std::size_t end = 0;
};

class DataSet {
 public:
  // Bytes after a file's last whole block are not read.
  DataSet(const Model& model, SetNumber number, SetFiles files, SetForm form);

  [[nodiscard]] SetNumber number() const { return number_; }
  [[nodiscard]] const Set& set() const { return *set_; }
  [[nodiscard]] const BlockLayout& layout() const { return layout_; }
  [[nodiscard]] const SetFiles& files() const { return files_; }
  [[nodiscard]] SetForm form() const { return form_; }
  [[nodiscard]] const std::optional<SetLabel>& label() const { return label_; }
  [[nodiscard]] std::size_t stride() const { return layout_.stride(form_.padded); }
  [[nodiscard]] std::uint64_t blocks() const { return chunkEnds_.back(); }
  [[nodiscard]] std::uint64_t slots() const { return blocks() * layout_.blockingFactor; }
  [[nodiscard]] std::size_t slices() const { return divideRoundingUp(blocks(), blocksPerSlice()); }
  [[nodiscard]] std::uint64_t blocksBefore(std::size_t slice) const {
    return std::min(slice * blocksPerSlice(), blocks());
  }
  [[nodiscard]] std::uint32_t recordsBefore(std::size_t slice) const {
    return static_cast<std::uint32_t>(blocksBefore(slice) * layout_.blockingFactor);
  }
  // From the label, or else as if the set were full.
  [[nodiscard]] std::uint64_t estimatedEntries() const;
  [[nodiscard]] PointerCoder pointers(PointerForm form) const;

  // The first file that does not end with a block, and how many whole blocks there are up to its end.
  struct RaggedEnd {
    const InputFile* file;
    std::uint64_t wholeBlocks;
  };
  [[nodiscard]] const std::optional<RaggedEnd>& raggedEnd() const { return raggedEnd_; }

  // Reads blocks from index `first` on into `buffer`, about `bytes` of them but at least one. Returns how many.
  std::size_t readBlocks(std::uint64_t first, std::size_t bytes, ByteBuffer& buffer) const;
  // A media record, within `buffer`. Empty if the record is free or outside the set.
  Bytes readRecord(RecordNumber record, ByteBuffer& buffer) const;
  // The same, but only its entry.
  Bytes readEntry(RecordNumber record, ByteBuffer& buffer) const {
    const Bytes media = readRecord(record, buffer);
    return media.empty() ? media : media.subspan(layout_.entryOffset);
  }

 private:
  // Small enough to stay in the processor's cache.
  static constexpr std::size_t kSliceBytes = std::size_t{512} << 10;
  [[nodiscard]] std::uint64_t blocksPerSlice() const { return kSliceBytes / stride(); }
  [[nodiscard]] std::size_t labelBytes(std::size_t chunk) const;

  SetNumber number_;
  const Set* set_;
  BlockLayout layout_;
  SetFiles files_;
  SetForm form_;
  std::vector<std::uint64_t> chunkEnds_;
  std::optional<SetLabel> label_;
  std::optional<RaggedEnd> raggedEnd_;
};

// Visits the records that the bit maps call occupied, in record order. It borrows the data set.
class SetScanner {
 public:
  explicit SetScanner(const DataSet& dataSet) : SetScanner(dataSet, {0, dataSet.slices()}) {}
  SetScanner(const DataSet& dataSet, SliceRange slices)
      : dataSet_(dataSet),
        layout_(dataSet.layout()),
        blocksSeen_(dataSet.blocksBefore(slices.first)),
        endBlock_(dataSet.blocksBefore(slices.end)) {}

  bool next() {
    do {
      if (++slot_ >= layout_.blockingFactor && !nextBlock()) return false;
    } while (!BlockLayout::isOccupied(block_, slot_));
    return true;
  }
  // As next(), but it never reads the file, so the earlier records stay valid. After false, go on with next().
  bool nextInBuffer() {
    do {
      if (++slot_ >= layout_.blockingFactor && (unseen_.empty() || !nextBlock())) return false;
    } while (!BlockLayout::isOccupied(block_, slot_));
    return true;
  }

  [[nodiscard]] RecordNumber record() const {
    return numberAt<RecordNumber>((blocksSeen_ - 1) * layout_.blockingFactor + slot_);
  }
  // These are valid until next().
  [[nodiscard]] Bytes media() const { return block_.subspan(layout_.slotOffset(slot_), layout_.mediaBytes); }
  [[nodiscard]] Bytes entry() const { return media().subspan(layout_.entryOffset); }

 private:
  bool nextBlock();

  const DataSet& dataSet_;
  BlockLayout layout_;
  ByteBuffer buffer_;
  Bytes block_;
  Bytes unseen_;
  std::uint64_t blocksSeen_;
  std::uint64_t endBlock_;
  std::size_t slot_ = UINT8_MAX;
};

std::uint64_t countEntries(const DataSet& dataSet);
// Sets are worked on side by side too, so one takes only a few threads.
Jobs threadsForSlices(const DataSet& dataSet, Jobs jobs);

}  // namespace tf
