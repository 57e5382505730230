// The steps that a migration and its dry run have in common.
#pragma once

#include "core/transfer/migration.h"
#include "core/transfer/run_record.h"

namespace tf {

// Throws an input error if the source lacks a set.
MigrationReport beginReport(const Source& source, const Target& target, const MigrationOptions& options,
                            Findings& findings);

// It borrows the source, the plan and the job, whose findings get the warnings about roles.
IntendedRun intendedLoad(const Source& source, const Target& target, const Plan& plan, Start start,
                         const RunChoices& choices, const Job& job);

// Rolled back: a role that is taken, or a missing right, shows now and not after the load.
void rehearseRoles(Connection& connection, const Dialect& dialect, const IntendedRun& run, const RunChoices& choices);

// Reads a set as a load would, for its counts and findings.
SetReport countSet(const Source& source, const Plan& plan, Table& table, const Job& job);

}  // namespace tf
