// Sends bytes on their way to the disk while SQLite is still writing them, so that its own sync has less to wait for.
// It promises nothing. Linux reports a failure once to each open of a file, so SQLite learns of one too.
#pragma once

#include <string>
#include <thread>

namespace tf {

// Each works until its thread is destroyed. The log is borrowed.
[[nodiscard]] std::jthread writeBehindLog(int log);
[[nodiscard]] std::jthread writeBehindDatabase(const std::string& path);

}  // namespace tf
