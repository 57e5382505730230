#include "rootfile/evidence/source_judgement.h"

#include <algorithm>
#include <set>

#include "core/base/text.h"
#include "rootfile/chains/chain_numbers.h"
#include "rootfile/chains/stranded_entries.h"
#include "rootfile/detection/set_fit.h"
#include "rootfile/evidence/count_check.h"
#include "rootfile/evidence/synonym_check.h"

namespace tf {
namespace {

constexpr FindingKind kNothingVouches{"nothing-vouches", Severity::Note};
constexpr FindingKind kLargeFile{"large-file-set", Severity::Warning};
constexpr std::string_view kInDoubtCode = "set-in-doubt";

// Besides these, every fault of a chain speaks against its detail.
constexpr std::array<std::string_view, 6> kCodesOfLostEntries = {
    kRepeatedKey.code, "export-missing", "export-empty", "export-cut", "export-line-rejected", "export-unused"};

bool isChainDamage(std::string_view code) {
  return code.starts_with("chain-") || code == kStrandedEntry.code || code == kNoMaster.code;
}

// HP withdrew these sets because records past the boundary could be damaged. That is no evidence that these are.
void warnOfLargeFile(const DataSet& dataSet, RecordNumber lastEntry, Findings& findings) {
  constexpr std::uint64_t kBoundary = std::uint64_t{4} << 30;
  const std::uint64_t blocksUsed = divideRoundingUp(raw(lastEntry), dataSet.layout().blockingFactor);
  if (dataSet.files().control || blocksUsed * dataSet.stride() <= kBoundary) return;
  findings.add({kLargeFile,
                {dataSet.set().name},
                "it has entries past 4 GB in one file, where HP warned that TurboIMAGE C.10.03 to C.10.09 could damage "
                "them; check the newest entries"});
}

class Judge {
 public:
  Judge(const Source& source, const Job& job, std::vector<SetNumber> inQuestion)
      : source_(source),
        model_(source.model()),
        job_(job),
        sets_(model_.sets.size()),
        inQuestion_(std::move(inQuestion)) {
    std::ranges::sort(inQuestion_);
    for (const SetNumber set : inQuestion_) std::ignore = source.dataSet(set);
  }

  SourceJudgement run(ChainDamage chains) {
    job_.progress.begin("Checking the source", sets_.size(), "sets");
    runInParallel(job_.jobs, sets_.size(), [&](std::size_t i, std::size_t /*worker*/) {
      if (source_.isReadable(numberAt<SetNumber>(i))) examine(numberAt<SetNumber>(i), chains);
      job_.progress.advance(1);
    });
    job_.progress.clear();
    weighEvidence();
    readEarlierFindings(job_.findings);
    readEarlierFindings(othersChains_);
    if (source_.isBuiltFromExports()) doubtDerivedMasters();
    SourceJudgement judgement;
    for (const SetNumber set : inQuestion_) judgement.sets.push_back(judge(set));
    source_.requireUnchanged();
    return judgement;
  }

 private:
  struct SetEvidence {
    std::optional<CountCheck> counts;
    std::optional<SynonymCheck> synonyms;
    // The findings of those two checks. They are passed on only if the caller asked about this set.
    Findings findings;
    bool chainsWereFollowed = false;
    bool hasOtherSizeThanSchema = false;
    std::set<std::string> doubts;
  };

  [[nodiscard]] bool isInQuestion(SetNumber set) const { return std::ranges::binary_search(inQuestion_, set); }
  [[nodiscard]] const SetEvidence& of(SetNumber set) const { return sets_[indexOf(set)]; }

  void examine(SetNumber number, ChainDamage chains) {
    SetEvidence& evidence = sets_[indexOf(number)];
    const DataSet& dataSet = source_.dataSet(number);
    const std::vector<Path>& paths = dataSet.set().paths;
    evidence.counts.emplace(source_, number, evidence.findings);
    if (dataSet.set().isMaster()) evidence.synonyms.emplace(model_, dataSet, source_.pointerForm());
    const bool isOurs = isInQuestion(number);
    if (isOurs) warnOfLargeFile(dataSet, evidence.counts->lastEntry(), job_.findings);
    if (isOurs && chains == ChainDamage::Unknown && dataSet.set().isMaster())
      reportRepeats(model_, dataSet, source_.repeatedKeys(number), "", job_.findings);

    // Another detail's chains are evidence for the masters in question.
    evidence.chainsWereFollowed =
        std::ranges::all_of(paths, [&](const Path& path) { return source_.isReadable(path.master); }) &&
        std::ranges::any_of(paths, [&](const Path& path) { return isOurs || isInQuestion(path.master); });
    if (evidence.chainsWereFollowed && !(isOurs && chains == ChainDamage::InFindings))
      std::ignore = ChainNumbers(source_, number, isOurs ? job_.findings : othersChains_, job_.jobs);
  }

  void weighEvidence() {
    LabelLayout layout;
    bool linksAreBorneOut = false;
    for (const SetEvidence& evidence : sets_) {
      if (evidence.counts) evidence.counts->testify(layout);
      linksAreBorneOut = linksAreBorneOut || (evidence.synonyms && evidence.synonyms->hasSoundLinks());
    }
    for (const SetNumber set : model_.setNumbers()) {
      SetEvidence& evidence = sets_[indexOf(set)];
      if (evidence.counts) evidence.counts->report(layout, evidence.findings);
      if (evidence.synonyms) evidence.synonyms->report(linksAreBorneOut, evidence.findings);
      for (const Finding& finding : evidence.findings.listed()) evidence.doubts.emplace(finding.kind.code);
      if (source_.root().condition != kSoundCondition) evidence.doubts.emplace(kRootCondition.code);
      if (isInQuestion(set)) job_.findings.addAll(evidence.findings);
    }
  }

  void readEarlierFindings(const Findings& findings) {
    std::map<std::string_view, SetNumber> numbers;
    for (const SetNumber set : model_.setNumbers()) numbers[model_.set(set).name] = set;
    std::map<SetNumber, std::uint64_t> orphansListed;
    for (const Finding& finding : findings.listed()) {
      const auto named = numbers.find(finding.location.set);
      const std::string_view code = finding.kind.code;
      const bool isOfChain = finding.kind.severity == Severity::Fault && finding.location.path && isChainDamage(code);
      if (named != numbers.end() && code == kResized.code) sets_[indexOf(named->second)].hasOtherSizeThanSchema = true;
      if (named == numbers.end() || !(isOfChain || std::ranges::count(kCodesOfLostEntries, code) > 0)) continue;
      sets_[indexOf(named->second)].doubts.emplace(code);
      if (code != kNoMaster.code) continue;
      // Findings lists only so many orphans. Once that list is full, any path may have more, so every master is in
      // doubt.
      const bool isFull = ++orphansListed[named->second] == Findings::kListedPerKind;
      const std::vector<Path>& paths = model_.set(named->second).paths;
      for (std::size_t i = 0; i < paths.size(); ++i) {
        if (isFull || finding.location.path == i + 1) sets_[indexOf(paths[i].master)].doubts.emplace(code);
      }
    }
  }

  // An import makes an automatic master's entries from those of its details.
  void doubtDerivedMasters() {
    for (const SetNumber detail : model_.setNumbers()) {
      for (const Path& path : model_.set(detail).paths) {
        if (model_.set(path.master).kind == SetKind::Automatic)
          sets_[indexOf(path.master)].doubts.insert(of(detail).doubts.begin(), of(detail).doubts.end());
      }
    }
  }

  // Whether this set can vouch for a related one. Two empty sets without labels agree even if both have lost
  // everything.
  [[nodiscard]] bool canBearWitness(SetNumber set) const {
    const SetEvidence& evidence = of(set);
    return evidence.counts && evidence.doubts.empty() &&
           (evidence.counts->entries() > 0 || evidence.counts->labelAgrees());
  }

  [[nodiscard]] bool chainsVouchFor(SetNumber number) const {
    const Set& set = model_.set(number);
    if (set.kind == SetKind::Manual) return false;
    if (!set.isMaster()) {
      return of(number).chainsWereFollowed &&
             std::ranges::any_of(set.paths, [&](const Path& path) { return canBearWitness(path.master); });
    }
    bool hasDetails = false;
    for (const SetNumber detail : model_.setNumbers()) {
      if (std::ranges::count(model_.set(detail).paths, number, &Path::master) == 0) continue;
      if (!of(detail).chainsWereFollowed || !of(detail).doubts.empty()) return false;
      hasDetails = hasDetails || canBearWitness(detail);
    }
    return hasDetails;
  }

  [[nodiscard]] std::string whyNothingVouches(SetNumber number, const CountCheck& counts) const {
    const Set& set = model_.set(number);
    if (source_.isBuiltFromExports()) return "an export does not say how many entries it should have";
    if (counts.labelAgrees())
      return fmt::format("its label counts {}, but {}, and no chain shows whether it was overwritten",
                         counted(counts.entries(), "entry", "entries"), counts.signOfOverwriting());
    if (set.kind == SetKind::Manual) return "it has no label, and no chain would miss an entry without details";
    if (!set.isMaster() && set.paths.empty()) return "it has no label and no chains";
    return "it has no label, and the sets at the other end of its chains are empty or in doubt";
  }

  SetJudgement judge(SetNumber number) {
    const SetEvidence& evidence = of(number);
    SetJudgement judgement{number, model_.set(number).name};
    if (!evidence.counts) return judgement;
    const CountCheck& counts = *evidence.counts;
    judgement.entries = counts.entries();
    judgement.doubts.assign(evidence.doubts.begin(), evidence.doubts.end());
    if (!judgement.isInDoubt() && !source_.isBuiltFromExports()) {
      judgement.vouchedByLabel = counts.labelAgrees() && counts.signOfOverwriting().empty();
      judgement.vouchedByChains = chainsVouchFor(number);
    }
    judgement.mayBeZeroed = counts.isAllNuls() && !judgement.isVouchedFor() && !source_.isBuiltFromExports();
    // A schema may be out of date, so a size that differs from it is a doubt only if neither the label nor the chains
    // agree.
    if (evidence.hasOtherSizeThanSchema && !judgement.isVouchedFor() && !counts.labelAgrees())
      judgement.doubts.emplace_back(kResized.code);
    // A set in doubt needs no note if the run already reports a fault, and so exits with 1.
    if (judgement.isVouchedFor() || (judgement.isInDoubt() && job_.findings.count(Severity::Fault) > 0))
      return judgement;
    const std::string reason = judgement.isInDoubt() ? fmt::format("it is in doubt ({})", join(judgement.doubts, ", "))
                                                     : whyNothingVouches(number, counts);
    job_.findings.add({kNothingVouches, {judgement.name}, "nothing vouches for its completeness: " + reason});
    return judgement;
  }

  const Source& source_;
  const Model& model_;
  const Job& job_;
  std::vector<SetEvidence> sets_;
  std::vector<SetNumber> inQuestion_;
  Findings othersChains_;
};

}  // namespace

bool SetJudgement::mayHaveWrongEntries() const {
  return !std::ranges::all_of(
      doubts, [](const std::string& code) { return isChainDamage(code) || code == kRootCondition.code; });
}

SourceJudgement judgeSource(const Source& source, const Job& job, ChainDamage chains,
                            const std::optional<std::vector<SetNumber>>& sets) {
  if (!sets) source.requireAllSets();
  return Judge(source, job, sets.value_or(source.model().setNumbers())).run(chains);
}

void reportDoubt(const Source& source, SetNumber set, const Job& job) {
  Findings glance;
  const CountCheck counts(source, set, glance);
  counts.report({}, glance);
  if (counts.labelAgrees() && glance.listed().empty()) return;
  Findings found;
  const SetJudgement judged =
      judgeSource(source, {found, job.progress, job.jobs}, ChainDamage::Unknown, {{set}}).sets[0];
  if (!judged.isInDoubt()) return;
  job.findings.add({{kInDoubtCode, faultIf(found.count(Severity::Fault) > 0)},
                    {judged.name},
                    fmt::format("it may have lost or gained entries ({}); otintegrity --source says where",
                                join(judged.doubts, ", "))});
}

namespace {

std::vector<std::string> vouchersOf(const SetJudgement& set) {
  std::vector<std::string> vouchers;
  if (set.vouchedByLabel) vouchers.emplace_back("label");
  if (set.vouchedByChains) vouchers.emplace_back("chains");
  return vouchers;
}

bool lacksEvidence(const SetJudgement& set) { return !set.isVouchedFor() && !set.isInDoubt(); }

std::string headingOf(const SetJudgement& set) {
  if (set.isInDoubt()) return "In doubt";
  return set.isVouchedFor() ? "Vouched for by " + join(vouchersOf(set), " and ") : "Nothing vouches for";
}

}  // namespace

bool SourceJudgement::isInDoubt() const { return std::ranges::any_of(sets, &SetJudgement::isInDoubt); }

std::string SourceJudgement::text() const {
  std::map<std::string, std::vector<std::string>, std::greater<>> namesByHeading;
  for (const SetJudgement& set : sets) namesByHeading[headingOf(set)].push_back(set.name);
  std::string lines;
  for (const auto& [heading, names] : namesByHeading) lines += fmt::format("{}: {}\n", heading, join(names, ", "));
  return lines;
}

std::string SourceJudgement::caveat() const {
  std::string sentences;
  if (const auto doubted = std::ranges::count_if(sets, &SetJudgement::isInDoubt))
    sentences += fmt::format(" The completeness of {} is in doubt.", counted(doubted, "set"));
  if (const auto unvouched = std::ranges::count_if(sets, lacksEvidence))
    sentences += fmt::format(" Nothing vouches for the completeness of {}.", counted(unvouched, "set"));
  return sentences;
}

Json SourceJudgement::json() const {
  return Json::arrayOf(sets, [](const SetJudgement& set) {
    return Json::object({{"set", set.name},
                         {"entries", set.entries},
                         {"vouched_by", Json::arrayOf(vouchersOf(set))},
                         {"in_doubt", set.isInDoubt()},
                         {"doubts", Json::arrayOf(set.doubts)}});
  });
}

}  // namespace tf
