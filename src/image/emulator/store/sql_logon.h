// Reaches a migration in PostgreSQL, with the target's own logon or a class role's.
#pragma once

#include "image/emulator/store/sql_base.h"

namespace tf {

// Fills in all but what is readable. Throws an Error or a Refusal.
std::unique_ptr<SqlBase> logOnToServer(const BaseConfig& config, const Secret& password);

}  // namespace tf
