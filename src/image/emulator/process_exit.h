// Leaves a program's databases whole when it ends without DBCLOSE, as by exit() or STOP RUN.
#pragma once

#include "core/target/session.h"

namespace tf {

// From now on, a log that cannot be folded into its database, at DBCLOSE or at the end, is reported on standard error.
void cleanUpAtExit(const Session& session);

}  // namespace tf
