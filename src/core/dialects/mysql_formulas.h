// How the triggers of MySQL and MariaDB keep derived columns. Each function gives lines for a BEFORE trigger's body.
#pragma once

#include <string>

#include "core/plan/plan.h"

namespace tf {

// A value that the statement gives is left alone.
std::string mysqlDerivingOnInsert(const Table& table);
std::string mysqlDerivingOnUpdate(const Table& table);

}  // namespace tf
