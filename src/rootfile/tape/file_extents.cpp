#include "rootfile/tape/file_extents.h"

#include <algorithm>

#include "core/base/text.h"
#include "rootfile/root/root_layout.h"

namespace tf {
namespace {

constexpr FindingKind kTapeLabel{"tape-label", Severity::Warning};

void doubtLabel(const TapeFile& file, std::string_view doubt, Findings& findings) {
  findings.add({kTapeLabel, {}, fmt::format("{}: {}", file.name.text(), doubt)});
}

void checkFileCode(const TapeFile& file, FileCode found, FileCode expected, Findings& findings) {
  if (found != expected) doubtLabel(file, fmt::format("its file code is {}, not {}", found, expected), findings);
}

FileExtent wholeBlocks(const FileLabel& label, std::size_t userLabels) {
  return {userLabels, label.dataOffset, label.blockStride(), label.blockStride(), label.blocks() * label.blockStride()};
}

std::string describeShortfall(const FileLabel& label, std::uint64_t storedBytes) {
  if (label.records == 0 || label.dataEnd() <= storedBytes) return {};
  return fmt::format("its file label counts {}, which end at byte {}, but the tape holds {} bytes of it",
                     counted(label.records, "record"), label.dataEnd(), storedBytes);
}

// Read from the right place, a set has next to no bits set outside its entries.
std::uint64_t strayBytesFrom(const InputFile& tape, const TapeFile& file, std::uint64_t dataOffset,
                             std::uint64_t blocks, const BlockLayout& layout) {
  constexpr std::uint64_t kSampleBlocks = 64;
  const std::size_t stride = layout.stride(true);
  ByteBuffer sample;
  readExtent(tape, file, {.dataOffset = dataOffset, .dataBytes = stride * std::min(kSampleBlocks, blocks)},
             [&](Bytes part) { sample.insert(sample.end(), part.begin(), part.end()); });
  std::uint64_t stray = 0;
  for (Bytes block = sample; !block.empty(); block = block.subspan(stride)) {
    for (std::size_t slot = 0; slot < 8 * layout.bitMapBytes; ++slot) {
      const bool isOccupied = BlockLayout::isOccupied(block, slot);
      if (slot >= layout.blockingFactor) {
        stray += isOccupied ? layout.mediaBytes : 0;
      } else if (!isOccupied) {
        // A deleted record keeps a link.
        const Bytes media = block.subspan(layout.slotOffset(slot), layout.mediaBytes);
        stray += std::ranges::count_if(media.subspan(std::min(sizeof(Pointer), media.size())),
                                       [](std::uint8_t byte) { return byte != 0; });
      }
    }
  }
  return stray;
}

std::string disagreementWithRoot(const InputFile& tape, const TapeFile& file, const FileLabel& label,
                                 const RootFile& root, SetNumber set) {
  const std::uint64_t storedBytes = file.storedBytes;
  const BlockLayout layout(root.model, root.model.set(set));
  const std::size_t stride = layout.stride(true);
  if (label.blockStride() != stride) {
    return fmt::format("its file label gives blocks of {} bytes, but the root gives {}", label.blockBytes,
                       layout.blockBytes());
  }
  if (label.dataEnd() > storedBytes) return describeShortfall(label, storedBytes);
  // A set that can grow may be smaller than its root says, but the tape then has no blocks to spare.
  const std::uint64_t spare = storedBytes - label.dataEnd();
  const std::uint32_t least = root.leastBlocks[indexOf(set)];
  if (label.blocks() < least && spare >= std::max(stride, 2 * kSectorBytes)) {
    return fmt::format("its file label counts {}, but the root gives {}", counted(label.blocks(), "block"), least);
  }
  // The labels ahead of the data usually fill whole blocks. If the stored file is whole blocks but the bytes left over
  // are not, the data may start where the file label says, or at the next block boundary.
  if (spare % stride == 0 || storedBytes % stride != 0) return {};
  // The spare bytes are filler behind the last sector if the blocks are far cleaner where the label puts them.
  constexpr std::uint64_t kFarCleaner = 4;
  const std::uint64_t otherOffset = label.dataOffset + spare % stride;
  if (kFarCleaner * strayBytesFrom(tape, file, label.dataOffset, label.blocks(), layout) <=
      strayBytesFrom(tape, file, otherOffset, label.blocks(), layout))
    return {};
  return fmt::format("its file label puts the data at byte {}, but its size and the root put it at byte {}",
                     label.dataOffset, otherOffset);
}

// Walks a stored file's bytes forwards.
class StoredBytes {
 public:
  StoredBytes(const InputFile& tape, const TapeFile& file) : tape_(tape), reader_(tape, file.offset) {}

  void pass(std::uint64_t from, std::uint64_t size, const std::function<void(Bytes)>& consume) {
    while (size > 0) {
      while (from >= recordStart_ + record_.size()) nextRecord();
      const Bytes rest = record_.subspan(from - recordStart_);
      const Bytes part = rest.first(std::min<std::uint64_t>(size, rest.size()));
      consume(part);
      from += part.size();
      size -= part.size();
    }
  }

 private:
  void nextRecord() {
    const TapeObject object = reader_.next();
    if (!object.hasData()) {
      throw inputError("{} has no record at byte {}; did it change during the run?", tape_.path().string(),
                       object.offset);
    }
    recordStart_ += record_.size();
    record_ = object.data;
  }

  const InputFile& tape_;
  SimhReader reader_;
  Bytes record_;
  std::uint64_t recordStart_ = 0;
};

}  // namespace

void settleOtherFile(TapeFile& file, Findings& findings) {
  if (!file.label) return;
  const FileLabel& label = *file.label;
  file.extent = wholeBlocks(label, label.labelsWritten);
  const std::string shortfall = describeShortfall(label, file.storedBytes);
  if (label.code == FileCode::DataSet) {
    file.problem = shortfall;
  } else if (shortfall.empty()) {
    file.extent.keptPerBlock = label.recordsPerBlock() * label.recordStride();
    file.extent.dataBytes = label.records * label.recordStride();
  } else {
    doubtLabel(file, shortfall + "; its records may vary in length, so its blocks are kept whole", findings);
    file.extent.dataBytes = file.storedBytes - label.dataOffset;
  }
}

std::optional<RootFile> settleRootFile(TapeFile& file, Bytes stored, Findings& findings) {
  if (!file.label) return std::nullopt;
  const FileLabel& label = *file.label;
  const Bytes records = stored.subspan(std::min(label.dataOffset, stored.size()));
  try {
    // The root's items and sets, read without its labels, tell how many labels it should have.
    const RootFile bare = readRootBytes(records, "it");
    if (bare.hasLabels)
      throw inputError("its file label puts the data at byte {}, ahead of record 0", label.dataOffset);
    const std::size_t needed =
        root_layout::labels::bytes(bare.model.items.size(), bare.model.sets.size()) / kSectorBytes;
    std::size_t labels = label.labelsWritten;
    if (labels < needed && needed < label.dataOffset / kSectorBytes && needed <= label.labelsAllotted) {
      doubtLabel(file, fmt::format("its file label counts {}, but it has {}", counted(labels, "user label"), needed),
                 findings);
      labels = needed;
    }
    file.problem = describeShortfall(label, file.storedBytes);
    if (!file.problem.empty()) return std::nullopt;
    file.extent = wholeBlocks(label, labels);
    ByteBuffer restored = copyOf(stored.subspan(kSectorBytes, labels * kSectorBytes));
    const Bytes data = records.first(file.extent.dataBytes);
    restored.insert(restored.end(), data.begin(), data.end());
    RootFile root = readRootBytes(restored, "as its file label bounds it, it");
    checkFileCode(file, label.code, FileCode::Root, findings);
    return root;
  } catch (const Error& error) {
    file.problem = error.what();
    return std::nullopt;
  }
}

void settleDataSet(const InputFile& tape, TapeFile& file, const RootFile& root, SetNumber set, Findings& findings) {
  if (!file.label) return;
  const FileLabel& label = *file.label;
  file.problem = label.code == FileCode::JumboControl
                     ? "it is a jumbo set, whose chunks a TRANSPORT tape cannot hold; export it instead"
                     : disagreementWithRoot(tape, file, label, root, set);
  if (!file.problem.empty()) return;
  checkFileCode(file, label.code, FileCode::DataSet, findings);
  // A data set uses label 0 alone.
  file.extent = wholeBlocks(label, std::min<std::size_t>(label.labelsWritten, 1));
}

FileExtent extentAsStored(const TapeFile& file) { return {.dataBytes = file.storedBytes}; }

void readExtent(const InputFile& tape, const TapeFile& file, const FileExtent& extent,
                const std::function<void(Bytes)>& consume) {
  StoredBytes stored(tape, file);
  stored.pass(kSectorBytes, extent.userLabels * kSectorBytes, consume);
  if (extent.keptPerBlock == extent.blockStride) return stored.pass(extent.dataOffset, extent.dataBytes, consume);
  std::uint64_t from = extent.dataOffset;
  for (std::uint64_t done = 0; done < extent.dataBytes; done += extent.keptPerBlock, from += extent.blockStride) {
    stored.pass(from, std::min<std::uint64_t>(extent.keptPerBlock, extent.dataBytes - done), consume);
  }
}

}  // namespace tf
