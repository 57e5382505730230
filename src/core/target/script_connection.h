// A connection whose statements and rows go to a script for the engine's own client.
#pragma once

#include "core/base/output_file.h"
#include "core/target/connection.h"

namespace tf {

// It borrows both. No statement gives a row, and whatever else would read throws a logic error.
std::unique_ptr<Connection> connectToScript(const Dialect& dialect, OutputFile& script);

}  // namespace tf
