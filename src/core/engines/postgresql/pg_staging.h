// Builds a migration in the schema NAME$unfinished, and moves its tables into place in one transaction.
#pragma once

#include "core/target/target.h"

namespace tf {

std::unique_ptr<Staging> stagePostgresqlSchema(const Target& target, const Plan& plan, Start start);

}  // namespace tf
