// Sends a file's new bytes on their way to the disk while it is still being written, so that its sync has less to wait
// for. It promises nothing, and the writer must sync as before.
#pragma once

#include <string>
#include <thread>

namespace tf {

// It works until the thread is destroyed. It opens the file itself, so nothing in this process may hold a lock on it.
[[nodiscard]] std::jthread writeBehind(std::string path);

}  // namespace tf
