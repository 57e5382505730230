#include "rootfile/source/source.h"

#include "core/base/text.h"
#include "rootfile/detection/form_detection.h"
#include "rootfile/detection/set_fit.h"

namespace tf {
namespace {

constexpr FindingKind kNoSecurity{"no-security", Severity::Warning};

void checkCondition(const RootFile& root, const FilePath& path, bool force, Findings& findings) {
  if (root.condition == kSoundCondition) return;
  const std::string state = fmt::format("{} has the condition {}, not {}: {}", path.string(), printable(root.condition),
                                        kSoundCondition, explainCondition(root.condition));
  if (!force)
    throw inputError("{}; take a new copy, or read this one as it is with --force (otsync: --any-condition)", state);
  findings.add({kRootCondition, {}, state});
}

}  // namespace

Source::Source(const FilePath& rootPath, const SourceOptions& options, Findings& findings)
    : rootPath_(inAnyLetterCase(rootPath)),
      rootFile_(std::in_place, rootPath_),
      root_(readRootFile(*rootFile_)),
      sets_(root_.model.sets.size()),
      pointerForm_(options.stated.pointers) {
  checkCondition(root_, rootPath_, options.force, findings);
  openSets(options.stated);
}

Source::Source(Model model, const FilePath& folder, const SourceOptions& options, Findings& findings)
    : rootPath_(folder / model.name),
      root_{std::move(model)},
      sets_(root_.model.sets.size()),
      pointerForm_(options.stated.pointers) {
  fitSets(options.stated, findings);
}

void Source::forEachReadableSet(const std::function<void(SetNumber, OpenedSet&)>& step) {
  for (const SetNumber set : model().setNumbers()) {
    OpenedSet& opened = sets_[indexOf(set)];
    try {
      if (opened.failure.empty()) step(set, opened);
    } catch (const Error& error) {
      opened.failure = error.what();
    }
  }
}

void Source::fitSets(const StatedForm& stated, Findings& findings) {
  root_.hasLabels = false;
  root_.leastBlocks.assign(sets_.size(), 1);
  forEachReadableSet([&](SetNumber number, OpenedSet& opened) {
    SetFiles files = openSetFiles(rootPath_, model(), number);
    const SetFit fit = fitSetToFiles(model(), number, files, stated, findings);
    Set& set = root_.model.sets[indexOf(number)];
    set.blockingFactor = fit.blockingFactor;
    set.capacity = fit.capacity;
    root_.leastBlocks[indexOf(number)] = fit.blocks;
    root_.hasLabels = root_.hasLabels || fit.form.labelled != LabelledFiles::None;
    opened.dataSet.emplace(model(), number, std::move(files), fit.form);
  });
}

void Source::openSets(const StatedForm& stated) {
  FormDetector detector(root_, stated);
  forEachReadableSet(
      [&](SetNumber set, OpenedSet& /*opened*/) { detector.add(set, openSetFiles(rootPath_, model(), set)); });
  forEachReadableSet([&](SetNumber set, OpenedSet& opened) { opened.dataSet = detector.choose(set); });
}

void Source::presentAs(const FilePath& origin, const std::function<std::string(std::string_view)>& reword) {
  rootPath_ = origin;
  for (OpenedSet& opened : sets_) opened.failure = reword(opened.failure);
}

const DataSet& Source::dataSet(SetNumber set) const {
  const OpenedSet& opened = sets_.at(indexOf(set));
  if (!opened.dataSet) throw inputError("{}", opened.failure);
  return *opened.dataSet;
}

void Source::requireAllSets() const {
  std::vector<std::string> failures;
  for (const OpenedSet& opened : sets_) {
    if (!opened.dataSet) failures.push_back(opened.failure);
  }
  if (failures.size() > 1) failures.insert(failures.begin(), fmt::format("{} sets cannot be read:", failures.size()));
  if (!failures.empty()) throw inputError("{}", join(failures, "\n  "));
}

void Source::requireUnchanged() const {
  if (rootFile_) rootFile_->requireUnchanged();
  for (const OpenedSet& opened : sets_) {
    if (!opened.dataSet) continue;
    for (const auto& chunk : opened.dataSet->files().chunks) chunk->requireUnchanged();
  }
}

PointerForm Source::pointerForm() const {
  const std::lock_guard lock(pointerMutex_);
  if (pointerForm_) return *pointerForm_;
  std::vector<const DataSet*> readable;
  for (const OpenedSet& opened : sets_) readable.push_back(opened.dataSet ? &*opened.dataSet : nullptr);
  return pointerForm_.emplace(detectPointerForm(model(), readable));
}

const RepeatedKeys& Source::repeatedKeys(SetNumber master) const {
  OpenedSet& opened = sets_.at(indexOf(master));
  std::call_once(opened.keysChecked, [&] { opened.repeatedKeys = findRepeatedKeys(model(), dataSet(master)); });
  return opened.repeatedKeys;
}

void warnOfMissingSecurity(const Model& model, const FilePath& root, Findings& findings) {
  if (model.hasSecurity) return;
  findings.add(
      {kNoSecurity,
       {},
       fmt::format("{} came without its user labels, so its passwords and class lists are absent", root.string())});
}

}  // namespace tf
