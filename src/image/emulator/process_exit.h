// Leaves a program's SQLite files whole when it ends without DBCLOSE, as by exit() or STOP RUN.
#pragma once

namespace tf {

// From now on, a log that cannot be folded into its file, at DBCLOSE or at the end, is told on standard error.
void foldLogsAtExit();

}  // namespace tf
