#include "image/restructure/planned_change.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/target/editor.h"
#include "core/target/security.h"
#include "image/catalog/stored_checksums.h"
#include "image/mapping/plan_draft.h"
#include "image/restructure/next_plan.h"

namespace tf {
namespace {

constexpr FindingKind kValuesRespelled{"values-respelled", Severity::Warning};
constexpr FindingKind kMasterEntries{"master-entries-changed", Severity::Note};

bool sameLinks(const Plan& before, const Table& old, const Plan& after, const Table& next) {
  const auto parentName = [](const Plan& plan, const Link& link) {
    const Table* parent = plan.find(link.parent);
    return parent == nullptr ? "" : parent->name + "." + parent->key().name;
  };
  return std::ranges::equal(old.links, next.links, [&](const Link& was, Link is) {
    const bool sameParent = parentName(before, was) == parentName(after, is);
    is.parent = was.parent;
    return sameParent && was == is;
  });
}

bool sameLayout(const Plan& before, const Table& old, const Plan& after, const Table& next) {
  return old.name == next.name && old.columns == next.columns && old.keyColumn == next.keyColumn &&
         old.indexes == next.indexes && old.linesView == next.linesView && old.sequenceName == next.sequenceName &&
         old.placeSequenceName == next.placeSequenceName && old.triggerNames == next.triggerNames &&
         sameLinks(before, old, after, next);
}

class ChangePlanner {
 public:
  ChangePlanner(PlannedChange& planned, const ChangeRequest& request, const Target& target, Connection& connection,
                const Job& job)
      : planned_(planned),
        request_(request),
        target_(target),
        connection_(connection),
        job_(job),
        old_(planned.requested.old),
        match_(planned.requested.match),
        rules_(match_, old_.plan.rulesText, request.rules),
        affected_(match_, old_.plan, rules_.areReplaced()),
        change_{match_, rules_, affected_, old_} {}

  void run() {
    makePlan();
    listSteps();
    const std::unique_ptr<Editor> editor = target_.editor();
    const UsersObjects obstacles =
        editor->objectsInTheWay(connection_, old_.plan, planned_.tablesToDrop(), planned_.next.plan);
    if (!obstacles.empty()) throw wouldHarm(target_, obstacles);
    target_.security().requireAllRowsVisible(connection_, old_.schema, ownTables(old_.plan));
    checkForDataLoss();

    planned_.asOwner = editor->actAsOwner(connection_, old_.plannedSchema());
    for (const TableStep& step : planned_.steps) {
      if (step.buildsNew()) reportOn(step);
      if (step.action != TableAction::Rebuilt) continue;
      append(planned_.restoredSettings,
             editor->restoreSettings(connection_, old_.plannedSchema(), *step.old, *step.next, Rebuild::WholeTable,
                                     planned_.security.roleNames()));
    }
    planned_.storesChecksums = !request_.tiFile.empty() || !readChecksums(target_, connection_, old_).timestamp.empty();
  }

 private:
  void makePlan() {
    const EngineLimits limits = target_.limits();
    Plan draft = draftNextPlan(change_, request_.reservedWords, limits, planFindings_);
    planned_.sets = convertSets(change_, connection_, target_.dialect(), job_.progress);
    std::uint64_t entries = 0;
    for (const auto& [number, set] : planned_.sets) entries += set.entries.size();
    job_.progress.begin("Profiling", entries, "entries");
    Plan& plan = planned_.next.plan;
    plan = fitNextPlan(std::move(draft), change_, planned_.sets, limits, {planFindings_, job_.progress, job_.jobs});
    keepNames(plan, change_, request_.reservedWords, limits);
    for (Table& table : plan.tables) {
      const auto set = planned_.sets.find(setOf(table));
      if (set == planned_.sets.end()) continue;
      for (std::size_t i = 0; i < table.links.size(); ++i) carryOrder(table, i, set->second);
      numberChains(match_.after(), table, set->second);
    }
  }

  // What a path that was sorted in the second catalog format leaves to the one that takes its place.
  void carryOrder(Table& table, std::size_t index, ConvertedSet& set) const {
    const Table* old = affected_.oldTable(setOf(table));
    ChainState& state = set.chains[index];
    if (old == nullptr || state == ChainState::NeedsSorting) return;
    const std::optional<PathNumber> path =
        match_.oldPathOnItem(setOf(table), match_.after().set(setOf(table)).paths[index]);
    if (!path) return;
    const Link& former = old->links.at(indexOf(*path));
    if (!former.sortField) return;
    const auto isEmptied = [&](ColumnIndex column) { return set.misfits.contains(old->columns[column].name); };
    Link& link = table.links[index];
    if (!link.sortField) {
      // Its places may be far above any that a sequence should give.
      state = ChainState::NeedsNumbers;
    } else if (std::ranges::any_of(old->columnsOf(*former.sortField), isEmptied)) {
      state = ChainState::NeedsSorting;
    } else {
      link.hasInheritedDisorder = former.hasInheritedDisorder;
      if (state == ChainState::Intact) link.disorderedLists = former.disorderedLists;
    }
  }

  void listSteps() {
    const std::map<std::string, std::int64_t> nextNumbers =
        target_.inspect(connection_, old_.plannedSchema(), {}).nextNumbers;
    for (Table& table : planned_.next.plan.tables) {
      TableStep step{TableAction::Created, affected_.oldTable(setOf(table)), &table};
      if (const auto set = planned_.sets.find(setOf(table)); set != planned_.sets.end()) {
        step.converted = &set->second;
        step.rows = set->second.entries.size();
      }
      if (step.old != nullptr) {
        const auto number = nextNumbers.find(step.old->name);
        step.lastGiven = SequenceNumber{number != nextNumbers.end() ? number->second - 1 : 0};
        step.action = isUntouched(step) ? TableAction::Kept : TableAction::Rebuilt;
      }
      if (step.action == TableAction::Kept) keep(step);
      planned_.steps.push_back(step);
    }
    for (const Table& table : old_.plan.tables) {
      if (!match_.newSet(setOf(table)))
        planned_.steps.push_back({.action = TableAction::Dropped, .old = &table, .rows = entriesIn(table)});
    }
  }

  void keep(TableStep& step) const {
    const Table& old = *step.old;
    Table& next = *step.next;
    next.records = old.records;
    next.rejects = old.rejects;
    next.keptValues = old.keptValues;
    next.lastSequence = old.lastSequence;
    next.contentDigest = old.contentDigest;
    const Dialect& dialect = target_.dialect();
    step.renewsTriggers =
        dialect.addAutomation(old_.plannedSchema(), old) != dialect.addAutomation(planned_.next.plannedSchema(), next);
  }

  [[nodiscard]] bool isUntouched(const TableStep& step) const {
    return step.converted == nullptr ||
           (!step.converted->differs && sameLayout(old_.plan, *step.old, planned_.next.plan, *step.next));
  }

  std::uint64_t entriesIn(const Table& old) {
    const Dialect& dialect = target_.dialect();
    return connection_.integer(
        fmt::format("SELECT (SELECT count(*) FROM {}) + (SELECT count(*) FROM {} WHERE TABLE_NAME = $1)",
                    dialect.qualified(old_.schema, old),
                    Catalog(target_, connection_, old_.schema).nameOf(CatalogTable::Reject)),
        textRow(old.name));
  }

  void checkForDataLoss() {
    DataLosses losses;
    for (const TableStep& step : planned_.steps) {
      if (step.action != TableAction::Dropped) {
        checkCapacity(step, losses);
      } else if (step.old->kind != TableKind::AutomaticParent) {
        losses.add({step.old->sourceName,
                    "",
                    {step.rows},
                    "in the dropped set",
                    "drops them, and --rename keeps them if the set has only changed its name"});
      }
      if (!step.buildsNew()) continue;
      losses.add(step.converted->losses);
      for (const auto& [column, tally] : step.converted->misfits) {
        losses.add({step.next->sourceName, "", tally,
                    fmt::format("with a value in the column {} that its old item cannot hold", column),
                    "empties such values or takes their nearest; otintegrity lists them"});
      }
    }
    losses.report(request_.force, job_.findings);
  }

  // libot enforces no capacity, so a set may already be beyond its old one. Only a new or lower capacity is checked.
  void checkCapacity(const TableStep& step, DataLosses& losses) {
    const Set& set = match_.after().set(setOf(*step.next));
    const Set* former = match_.formerSet(setOf(*step.next));
    if (former != nullptr && set.capacity >= former->capacity) return;
    const std::uint64_t rows = step.converted != nullptr ? step.rows : entriesIn(*step.old);
    if (rows <= set.capacity) return;
    losses.add({set.name,
                "",
                {rows - set.capacity},
                fmt::format("beyond the capacity of {}, with {} in the set", set.capacity, rows),
                "keeps them all, since only TurboIMAGE enforces a capacity"});
  }

  void reportOn(const TableStep& step) {
    const std::string& set = step.next->sourceName;
    const ConvertedSet& converted = *step.converted;
    for (const Finding& finding : planFindings_.listed()) {
      if (finding.location.set == set) job_.findings.add(finding);
    }
    for (const auto& [column, tally] : converted.inexact) {
      job_.findings.add({kValuesRespelled,
                         {.set = set, .column = column},
                         fmt::format("{} that SQL stored will be padded or rounded as the item holds them, first at "
                                     "SEQ_NO {}",
                                     counted(tally.rows, "value"), tally.first),
                         tally.rows});
    }
    if (converted.masterEntriesAdded + converted.masterEntriesRemoved == 0) return;
    job_.findings.add({kMasterEntries,
                       {set},
                       fmt::format("to match its details it gains {} and loses {}",
                                   counted(converted.masterEntriesAdded, "row"), converted.masterEntriesRemoved)});
  }

  PlannedChange& planned_;
  const ChangeRequest& request_;
  const Target& target_;
  Connection& connection_;
  const Job& job_;
  const StoredCatalog& old_;
  const ModelMatch& match_;
  CarriedRules rules_;
  AffectedSets affected_;
  ChangeContext change_;
  // Only those about the tables that are built are passed on, since the others were reported by the load.
  Findings planFindings_;
};

}  // namespace

PlannedChange::PlannedChange(RequestedChanges changes, const ChangeRequest& request, const Target& target,
                             Connection& connection, const Job& job)
    : requested(std::move(changes)),
      security(target, connection, requested.old, requested.match),
      next{requested.old.schema, requested.match.after()} {
  ChangePlanner(*this, request, target, connection, job).run();
}

Tables PlannedChange::tablesToDrop() const {
  Tables tables;
  for (const TableStep& step : steps) {
    if (step.dropsOld()) tables.push_back(step.old);
  }
  return tables;
}

}  // namespace tf
