#include "rootfile/detection/form_detection.h"

#include <algorithm>

#include "core/base/error.h"
#include "rootfile/sets/set_size_check.h"

namespace tf {
namespace {

// Points for each kind of evidence. A recognised label outweighs a fitting size, because a file that has lost
// exactly 256 bytes also fits the form without one.
constexpr int kWholeBlocks = 2;
constexpr int kExpectedSize = 4;
constexpr int kCleanBitMaps = 3;
constexpr int kRecognisedLabel = 7;
constexpr int kUnrecognisedLabel = -4;
constexpr int kMostForAgreement = 3;
constexpr int kDecisiveLead = 3;

bool hasCleanBitMaps(const DataSet& dataSet) {
  constexpr std::size_t kSampleBytes = std::size_t{256} << 10;
  const BlockLayout& layout = dataSet.layout();
  ByteBuffer sample;
  const std::size_t blocks = dataSet.blocks() > 0 ? dataSet.readBlocks(0, kSampleBytes, sample) : 0;
  for (std::size_t block = 0; block < blocks; ++block) {
    if (layout.markedSpareSlot(Bytes(sample).subspan(block * dataSet.stride()))) return false;
  }
  return true;
}

// Every record is either below the high-water mark or free.
bool isBelievable(const SetLabel& label, const DataSet& dataSet) {
  const std::uint64_t capacity = dataSet.set().capacity;
  const std::uint64_t most = std::max(roundUp(capacity, dataSet.layout().blockingFactor), dataSet.slots());
  const std::uint64_t least = std::clamp<std::uint64_t>(dataSet.slots(), 1, capacity);
  return label.highWaterMark <= most && label.freeCount <= most &&
         std::uint64_t{label.highWaterMark} + label.freeCount >= least;
}

int weigh(const DataSet& dataSet, std::uint64_t rootsBlocks, bool hasBelievableLabel) {
  int points = hasCleanBitMaps(dataSet) ? kCleanBitMaps : 0;
  if (!dataSet.raggedEnd()) {
    points += kWholeBlocks + (dataSet.blocks() == rootsBlocks || labelVouchesForSize(dataSet) ? kExpectedSize : 0);
  }
  if (dataSet.form().labelled != LabelledFiles::None)
    points += hasBelievableLabel ? kRecognisedLabel : kUnrecognisedLabel;
  return points;
}

std::uint64_t fingerprint(const DataSet& dataSet) {
  std::uint64_t hash = 0;
  for (SetScanner scanner(dataSet); scanner.next();) hash = hashBytes(scanner.media(), hash + raw(scanner.record()));
  return hash;
}

std::string optionsFor(SetForm form) {
  return fmt::format("--labels {} --padding {}", form.labelled != LabelledFiles::None ? "yes" : "no",
                     form.padded ? "yes" : "no");
}

}  // namespace

std::vector<SetForm> possibleForms(const Model& model, SetNumber set, const SetFiles& files, const StatedForm& stated) {
  const bool paddingShows = BlockLayout(model, model.set(set)).blockBytes() % kSectorBytes != 0;
  std::vector<LabelledFiles> labellings;
  if (stated.labels != Presence::Absent) labellings.push_back(LabelledFiles::First);
  if (stated.labels != Presence::Absent && files.chunks.size() > 1) labellings.push_back(LabelledFiles::All);
  if (stated.labels != Presence::Present || files.control) labellings.push_back(LabelledFiles::None);
  std::vector<SetForm> forms;
  for (const LabelledFiles labelled : labellings) {
    if (stated.padding != Presence::Absent || !paddingShows) forms.push_back({labelled, true});
    if (stated.padding != Presence::Present && paddingShows) forms.push_back({labelled, false});
  }
  return forms;
}

FormDetector::FormDetector(const RootFile& root, const StatedForm& stated)
    : root_(root), stated_(stated), candidates_(root.model.sets.size()), votes_(root.model.sets.size()) {}

FormDetector::Vote FormDetector::voteOf(const DataSet& dataSet) {
  Vote vote;
  if (!dataSet.files().control) vote.labels = dataSet.form().labelled != LabelledFiles::None ? 1 : -1;
  if (dataSet.layout().blockBytes() % kSectorBytes != 0) vote.padding = dataSet.form().padded ? 1 : -1;
  return vote;
}

void FormDetector::add(SetNumber set, const SetFiles& files) {
  std::vector<Candidate>& candidates = candidates_.at(indexOf(set));
  for (const SetForm form : possibleForms(root_.model, set, files, stated_))
    candidates.push_back({{root_.model, set, files, form}, 0});
  // A believable label shows that the file has one, but not whether its blocks are padded, so it counts for both forms.
  const bool hasBelievableLabel = std::ranges::any_of(candidates, [](const Candidate& candidate) {
    const std::optional<SetLabel>& label = candidate.dataSet.label();
    return candidate.dataSet.form().labelled != LabelledFiles::None && label && isBelievable(*label, candidate.dataSet);
  });
  for (Candidate& candidate : candidates)
    candidate.evidence = weigh(candidate.dataSet, root_.leastBlocks.at(indexOf(set)), hasBelievableLabel);
  std::stable_sort(candidates.begin(), candidates.end(),
                   [](const Candidate& a, const Candidate& b) { return a.evidence > b.evidence; });
  const bool isClear = candidates.size() == 1 || candidates[0].evidence > candidates[1].evidence;
  if (isClear && !candidates[0].dataSet.raggedEnd()) votes_[indexOf(set)] = voteOf(candidates[0].dataSet);
}

int FormDetector::agreement(const DataSet& dataSet) const {
  Vote others{root_.hasLabels ? 1 : -1, 0};
  for (std::size_t i = 0; i < votes_.size(); ++i) {
    if (i == indexOf(dataSet.number())) continue;
    others.labels += votes_[i].labels;
    others.padding += votes_[i].padding;
  }
  const Vote own = voteOf(dataSet);
  return std::clamp(own.labels * others.labels, 0, kMostForAgreement) +
         std::clamp(own.padding * others.padding, 0, kMostForAgreement);
}

DataSet FormDetector::choose(SetNumber set) const {
  const std::vector<Candidate>& candidates = candidates_.at(indexOf(set));
  const auto score = [this](const Candidate& candidate) { return candidate.evidence + agreement(candidate.dataSet); };
  const Candidate& best =
      *std::max_element(candidates.begin(), candidates.end(),
                        [&](const Candidate& a, const Candidate& b) { return score(a) < score(b); });
  const std::uint32_t leastBlocks = root_.leastBlocks.at(indexOf(set));
  requireWhole(best.dataSet, leastBlocks);
  for (const Candidate& rival : candidates) {
    if (&rival == &best || score(best) - score(rival) >= kDecisiveLead) continue;
    if (rival.dataSet.raggedEnd() || rival.dataSet.blocks() < leastBlocks) continue;
    if (fingerprint(rival.dataSet) == fingerprint(best.dataSet)) continue;
    throw inputError("{} can be read in two ways that give different entries; choose with {} or with {}",
                     describeFile(best.dataSet), optionsFor(best.dataSet.form()), optionsFor(rival.dataSet.form()));
  }
  return best.dataSet;
}

}  // namespace tf
