// Works out a database's pointer form by following chains under each form and seeing which one holds together.
#include <algorithm>
#include <utility>

#include "core/base/error.h"
#include "rootfile/detection/form_detection.h"
#include "rootfile/sets/path_view.h"

namespace tf {
namespace {

// More than a block's worth: within the first block, two of the forms agree.
constexpr int kStepsPerChain = 300;
constexpr std::uint64_t kDecisiveLinks = 500;

struct Trial {
  PointerForm form;
  std::uint64_t soundLinks = 0;
  // A hash of the records reached. Two forms with the same score agree only if they also reach the same records.
  std::uint64_t fingerprint = 0;
};

// A link is sound if its record is occupied, has the chain's key and points back to where the link came from.
void follow(const PathView& path, Bytes head, bool forwards, Trial& trial, ByteBuffer& buffer) {
  const PointerCoder pointers = path.detail().pointers(trial.form);
  Pointer previous = Pointer::Null;
  Pointer current = forwards ? path.first(head) : path.last(head);
  for (int step = 0; step < kStepsPerChain; ++step) {
    const RecordNumber record = pointers.decode(current);
    const Bytes media = path.detail().readRecord(record, buffer);
    if (media.empty() || !sameBytes(path.searchValue(media), path.key(head))) return;
    if ((forwards ? path.backward(media) : path.forward(media)) != previous) return;
    ++trial.soundLinks;
    trial.fingerprint = hashBytes({}, trial.fingerprint + raw(record));
    previous = std::exchange(current, forwards ? path.forward(media) : path.backward(media));
  }
}

// Leaves the best trial first, and returns true once its lead is decisive.
bool tryPath(const PathView& path, std::vector<Trial>& trials) {
  ByteBuffer buffer;
  for (SetScanner heads(path.master()); heads.next();) {
    if (path.first(heads.media()) == Pointer::Null && path.last(heads.media()) == Pointer::Null) continue;
    for (Trial& trial : trials) {
      follow(path, heads.media(), true, trial, buffer);
      follow(path, heads.media(), false, trial, buffer);
    }
    std::stable_sort(trials.begin(), trials.end(),
                     [](const Trial& a, const Trial& b) { return a.soundLinks > b.soundLinks; });
    if (trials[0].soundLinks - trials[1].soundLinks >= kDecisiveLinks) return true;
  }
  return false;
}

}  // namespace

PointerForm detectPointerForm(const Model& model, const std::vector<const DataSet*>& sets) {
  constexpr std::uint8_t kLargeSetVersion = 6;
  std::vector<Trial> trials;
  for (std::size_t i = 0; i < kPointerFormNames.words.size(); ++i) trials.push_back({static_cast<PointerForm>(i)});
  if (model.rootVersion == kLargeSetVersion) std::swap(trials.front(), trials.at(raw(PointerForm::Numbers)));

  for (const DataSet* detail : sets) {
    for (std::size_t i = 0; detail != nullptr && i < detail->set().paths.size(); ++i) {
      const DataSet* master = sets.at(indexOf(detail->set().paths[i].master));
      if (master != nullptr && tryPath({model, *detail, numberAt<PathNumber>(i), *master}, trials)) {
        return trials[0].form;
      }
    }
  }
  for (const Trial& rival : trials) {
    if (rival.soundLinks == trials[0].soundLinks && rival.fingerprint != trials[0].fingerprint) {
      throw inputError(
          "the pointers of {} can be read in two ways that give different chains; choose with "
          "--pointers {} or --pointers {}",
          model.name, kPointerFormNames.of(trials[0].form), kPointerFormNames.of(rival.form));
    }
  }
  return trials[0].form;
}

}  // namespace tf
