#include "rootfile/detection/set_recognition.h"

#include <algorithm>
#include <array>

#include "rootfile/detection/block_sample.h"
#include "rootfile/detection/set_fit.h"
#include "rootfile/root/ascii_transfer.h"
#include "rootfile/sets/set_search.h"

namespace tf {
namespace {

bool hasExportsSuffix(std::string_view suffix) {
  constexpr std::array kSuffixes{".BIN", ".DAT", ".RAW", ".SD", ".TXT", ".CSV", ".TSV", ".TAB", ".EXP"};
  return std::ranges::any_of(kSuffixes, [&](const char* known) { return suffix.ends_with(known); });
}

// A label has a few counts, and NULs from there on.
bool opensLikeLabel(Bytes opening, const Set& set) {
  constexpr std::size_t kCountBytes = 32;
  if (opening.size() < kSectorBytes || !allBytesAre(opening.first(kSectorBytes).subspan(kCountBytes), 0)) return false;
  const SetLabel label = SetLabel::read(opening);
  const std::uint64_t records = std::uint64_t{label.highWaterMark} + label.freeCount;
  return records >= set.capacity && std::max(label.highWaterMark, label.freeCount) <= set.capacity;
}

// If an export were read as blocks, what passed for free slots and padding would hold data.
bool opensWithBlocks(const DataSet& dataSet) {
  const BlockSample sample(dataSet);
  return sample.isPlausible() && sample.entries > 0 && sample.strayBytes == 0;
}

IsDataSet recogniseContent(const FilePath& path, const Model& model, SetNumber set) {
  constexpr std::uint64_t kSampleBytes = std::uint64_t{64} << 10;
  const SetFiles files{nullptr, {std::make_shared<const InputFile>(path)}};
  try {
    Findings departures;
    const SetFit fit = fitSetToFiles(model, set, files, {}, departures);
    Model fitted = model;
    fitted.sets[indexOf(set)].blockingFactor = fit.blockingFactor;
    fitted.sets[indexOf(set)].capacity = fit.capacity;
    const bool hasBlocks = opensWithBlocks(DataSet(fitted, set, files, fit.form));
    const bool hasSchemasSize = departures.count(Severity::Warning) == 0;
    if (hasBlocks && (hasSchemasSize || fit.form.labelled != LabelledFiles::None)) return IsDataSet::Surely;
    if (hasBlocks || hasSchemasSize) return IsDataSet::Perhaps;
  } catch (const Error&) {
    // It is no whole data set, but may be part of one.
  }
  const ByteBuffer opening = files.chunks[0]->head(kSampleBytes);
  const bool isPart = opensLikeLabel(opening, model.set(set)) ||
                      std::ranges::any_of(possibleForms(model, set, files, {}), [&](SetForm form) {
                        return opensWithBlocks(DataSet(model, set, files, form));
                      });
  const bool isMangled = recordsWithLineEnds(opening) && std::ranges::count(opening, 0) > 0;
  return isPart || isMangled ? IsDataSet::Perhaps : IsDataSet::No;
}

}  // namespace

IsDataSet recogniseDataSet(const FilePath& path, const Model& model) {
  for (const SetNumber set : model.setNumbers()) {
    const std::optional<NameSuffix> suffix = NameSuffix::after(setFileName(model.name, set), path.filename().string());
    if (!suffix) continue;
    if (opensAsText(path)) return IsDataSet::No;
    if (suffix->text.empty()) return IsDataSet::Surely;
    const IsDataSet byContent = recogniseContent(path, model, set);
    // No export would be looked for under such a name.
    const bool isNamedAsSet =
        !hasExportsSuffix(suffix->text) && (suffix->qualifier.empty() || isGroupAndAccount(suffix->qualifier));
    return isNamedAsSet ? std::max(byContent, IsDataSet::Perhaps) : byContent;
  }
  return IsDataSet::No;
}

}  // namespace tf
