#include "rootfile/set_size_check.h"

#include "base/text.h"

namespace tf {
namespace {

constexpr FindingKind kBeyondFile{"label-beyond-file", Severity::Fault};
// The label's layout is unconfirmed, so a wrong count alone only warns.
constexpr FindingKind kFreeCount{"label-free-count", Severity::Warning};

// An expandable master's label may give the same maximum as its root.
bool labelExceedsFile(const DataSet& dataSet) {
  const std::optional<SetLabel>& label = dataSet.label();
  if (!label || label->highWaterMark <= dataSet.slots()) return false;
  if (dataSet.files().control && dataSet.form().labelled == LabelledFiles::None) return false;
  return !dataSet.set().isMaster() || label->highWaterMark != dataSet.set().capacity;
}

}  // namespace

bool labelVouchesForSize(const DataSet& dataSet) {
  const std::optional<SetLabel>& label = dataSet.label();
  // Counting reads the whole file, which one past the limit is spared.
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

void checkLabel(const DataSet& dataSet, std::uint64_t entries, Findings& findings) {
  const std::optional<SetLabel>& label = dataSet.label();
  if (!label) return;
  const Set& set = dataSet.set();
  const std::uint64_t room = entries + label->freeCount;
  if (labelExceedsFile(dataSet)) {
    findings.add({kBeyondFile,
                  {set.name},
                  fmt::format("its label counts {} records, but its file ends after record {}; was it cut short?",
                              label->highWaterMark, dataSet.slots())});
  } else if (room != set.capacity && room != dataSet.slots() && !(set.isMaster() && room == label->highWaterMark)) {
    findings.add({kFreeCount,
                  {set.name},
                  fmt::format("its bit maps show {} and its label {} free, which is not its capacity of {}",
                              counted(entries, "entry", "entries"), label->freeCount, set.capacity)});
  }
}

}  // namespace tf
