// A PostgreSQL database, which holds each migration in a schema.
#pragma once

#include "core/target/target.h"

namespace tf {

std::unique_ptr<Target> makePostgresqlTarget(const std::string& url);

}  // namespace tf
