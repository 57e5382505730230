#include "rootfile/sets/set_size_check.h"

#include "core/base/error.h"

namespace tf {

bool labelExceedsFile(const DataSet& dataSet) {
  const std::optional<SetLabel>& label = dataSet.label();
  if (!label || label->highWaterMark <= dataSet.slots()) return false;
  if (dataSet.files().control && dataSet.form().labelled == LabelledFiles::None) return false;
  return !dataSet.set().isMaster() || label->highWaterMark != dataSet.set().capacity;
}

bool labelVouchesForSize(const DataSet& dataSet) {
  const std::optional<SetLabel>& label = dataSet.label();
  // Counting the entries reads the whole file, so it is not done for a file with more records than a set may have.
  return label && dataSet.slots() < raw(kOutsideSet) && label->highWaterMark <= dataSet.slots() &&
         label->freeCount + countEntries(dataSet) == dataSet.slots();
}

std::string describeFile(const DataSet& dataSet) {
  return fmt::format("{} ({})", dataSet.files().chunks.back()->path().string(), dataSet.set().name);
}

void requireWhole(const DataSet& dataSet, std::uint32_t leastBlocks) {
  if (const auto& ragged = dataSet.raggedEnd()) {
    const std::string file = fmt::format("{} ({})", ragged->file->path().string(), dataSet.set().name);
    if (ragged->file->size() == 0) throw inputError("{} is empty; did its transfer fail?", file);
    if (ragged->wholeBlocks >= leastBlocks) {
      throw inputError("{} has stray bytes after block {}; was it transferred in ASCII mode?", file,
                       ragged->wholeBlocks);
    }
    throw inputError("{} ends inside block {} of {}; was it cut short, or transferred in ASCII mode?", file,
                     ragged->wholeBlocks + 1, leastBlocks);
  }
  if (dataSet.slots() >= raw(kOutsideSet)) {
    throw inputError("{} has room for {} records, and the limit is {}", describeFile(dataSet), dataSet.slots(),
                     raw(kOutsideSet) - 1);
  }
  if (dataSet.blocks() < leastBlocks && !labelVouchesForSize(dataSet)) {
    throw inputError("{} ends after block {} of {}; was it cut short, or is a jumbo chunk missing?",
                     describeFile(dataSet), dataSet.blocks(), leastBlocks);
  }
  if (dataSet.blocks() != leastBlocks && labelExceedsFile(dataSet)) {
    throw inputError("{} ends after record {}, before the last that its label counts; was it cut short?",
                     describeFile(dataSet), dataSet.slots());
  }
}

}  // namespace tf
