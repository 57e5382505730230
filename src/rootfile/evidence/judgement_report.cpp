#include <algorithm>

#include "core/base/text.h"
#include "rootfile/evidence/source_judgement.h"

namespace tf {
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
