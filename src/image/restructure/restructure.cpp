#include "image/restructure/restructure.h"

#include <algorithm>

#include "core/base/interruption.h"
#include "core/target/editor.h"
#include "core/transfer/content_digest.h"
#include "image/emulator/locks/sole_use.h"
#include "image/restructure/change_applier.h"
#include "image/restructure/change_script.h"

namespace tf {
namespace {

RestructureReport reportOfNoChange(const Target& target, const StoredCatalog& catalog) {
  return {.database = catalog.plan.database, .target = target.description(), .model = catalog.model};
}

RestructureReport reportOf(const Target& target, const Proposal& proposal, ChangeOutcome outcome) {
  RestructureReport report{proposal.next.plan.database, target.description(), outcome, proposal.requested.changes};
  report.model = proposal.next.model;
  report.model.passwords.clear();
  for (const TableStep& step : proposal.steps) {
    const Table& table = step.next != nullptr ? *step.next : *step.old;
    if (step.fate != TableFate::Kept) report.tables.push_back({table.sourceName, table.name, step.fate, step.rows});
  }
  return report;
}

// Works the change out in a snapshot of its own, and hands it to `use`.
RestructureReport withProposal(const Target& target, const StoredCatalog& catalog, const ChangeRequest& request,
                               const Job& job, const std::function<RestructureReport(Proposal&, Connection&)>& use) {
  target.require(Ability::Edit);
  const std::unique_ptr<Connection> connection = target.connect(Intent::Read);
  const Transaction snapshot(*connection, Intent::Read);
  RequestedChanges requested = compareWithTarget(request, target, *connection, catalog.schema);
  if (requested.changes.empty()) return reportOfNoChange(target, requested.old);
  Proposal proposal(std::move(requested), request, target, *connection, job);
  return use(proposal, *connection);
}

bool canLoseData(const StructureChange& change) {
  constexpr std::array kCostly{ChangeKind::ItemResized,  ChangeKind::ItemRetyped, ChangeKind::SetDropped,
                               ChangeKind::SetRetyped,   ChangeKind::KeyItem,     ChangeKind::PathAdded,
                               ChangeKind::FieldDropped, ChangeKind::Capacity};
  return std::ranges::count(kCostly, change.kind) > 0;
}

// Throws whatever a dry run would, where a refusal from within the edit would leave a trace in the target.
void refuseWithoutWriting(const Target& target, const RequestedChanges& requested, const ChangeRequest& request,
                          const Job& job) {
  const bool mayLoseData = !request.force && std::ranges::any_of(requested.changes, canLoseData);
  if (!target.editor()->wantsDryRunFirst(requested.old.plan, mayLoseData)) return;
  Findings findings;
  try {
    rehearseChange(target, requested.old, request, {findings, job.progress, job.jobs});
  } catch (const Error&) {
    for (const Finding& finding : findings.listed()) job.findings.add(finding);
    throw;
  }
}

void readBack(const Target& target, Connection& connection, const Proposal& proposal, const BuiltDigests& built,
              Progress& progress) {
  const StoredCatalog stored = readCatalog(target, connection, proposal.next.schema);
  if (stored.plan != proposal.next.plan)
    throw outputError("{} does not give back the plan that was stored, so nothing was changed", target.description());
  progress.begin("Verifying", built.size(), "tables");
  for (const auto& [table, digest] : built) {
    if (contentDigestOf({connection, target.dialect(), stored.schema, *table}) != digest)
      throw outputError("{} does not read back as it was written, so nothing was changed", table->name);
    progress.advance(1);
  }
}

}  // namespace

RestructureReport rehearseChange(const Target& target, const StoredCatalog& catalog, const ChangeRequest& request,
                                 const Job& job) {
  return withProposal(target, catalog, request, job, [&](Proposal& proposal, Connection& connection) {
    proposal.security.checkRoles(connection, proposal.next, job.findings);
    return reportOf(target, proposal, ChangeOutcome::DryRun);
  });
}

RestructureReport scriptChange(const Target& target, const StoredCatalog& catalog, const ChangeRequest& request,
                               const ScriptOptions& options, const Job& job) {
  return withProposal(target, catalog, request, job, [&](Proposal& proposal, Connection& connection) {
    RestructureReport report = reportOf(target, proposal, ChangeOutcome::Scripted);
    report.files = writeChangeScript(proposal, request, target, connection, options, job.progress);
    return report;
  });
}

RestructureReport applyChange(const Target& target, const StoredCatalog& catalog, const ChangeRequest& request,
                              const Job& job) {
  target.require(Ability::Edit);
  const RequestedChanges first = compareWithTarget(request, target, *target.connect(Intent::Read), catalog.schema);
  if (first.changes.empty()) return reportOfNoChange(target, first.old);
  refuseWithoutWriting(target, first, request, job);

  // A program reads the layout once, when it opens the database.
  const SoleUse alone(target, target.connect(Intent::Read), first.old.plan);
  adviseOnInterruption("a structure change happens whole or not at all; run it again");
  const std::unique_ptr<LiveEdit> edit = target.editor()->open(EditPurpose::Change);
  edit->begin(first.old.plannedSchema());
  Connection& connection = edit->connection();
  Proposal proposal(compareWithTarget(request, target, connection, catalog.schema), request, target, connection, job);
  proposal.security.checkRoles(connection, proposal.next, job.findings);
  readBack(target, connection, proposal, enact(proposal, request, target, connection, job.progress), job.progress);
  edit->commit();
  return reportOf(target, proposal, ChangeOutcome::Changed);
}

}  // namespace tf
