// The trace that LTDBG0 to LTDBG31 turn on and LTDBGOUT directs. It is the process's, and any thread may write to it.
#pragma once

#include <fmt/core.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <string>
#include <string_view>

#include "core/base/clock.h"
#include "core/base/numbers.h"

namespace tf {

class Connection;

// The n of LTDBGn. The other levels can be turned on, and say nothing.
enum class TraceLevel : std::uint8_t {
  Failures = 0,
  CoreFailures = 1,
  Messages = 3,
  Calls = 4,
  Differences = 6,
  SlowTransactions = 7,
  CallFlow = 13,
  Sql = 27,
  SqlErrors = 28,
};
inline constexpr unsigned kTraceLevels = 32;

// A bit for each level, first set from the environment.
std::atomic<std::uint32_t>& tracedLevels();
inline bool isTracing(TraceLevel level) {
  return (tracedLevels().load(std::memory_order_relaxed) >> raw(level) & 1) != 0;
}

// For DBCONTROL 88 and 89. The output is a file to append to, "-" or "$STDLIST" for standard output, or "" for standard
// error. A file that cannot be opened is an output error.
void setTracing(TraceLevel level, bool on);
void setTraceOutput(const std::string& output);

// Writes one line whether or not the level is on. It must hold no password.
void writeTrace(TraceLevel level, std::string_view line) noexcept;

template <class... Args>
void trace(TraceLevel level, fmt::format_string<Args...> format, Args&&... args) {
  if (isTracing(level)) writeTrace(level, fmt::format(format, std::forward<Args>(args)...));
}

// The same connection, which also counts its statements and traces them, their errors and its slow transactions.
// Parameters are never shown. Apply it even when nothing is traced, since DBCONTROL can turn a level on.
std::unique_ptr<Connection> traced(std::unique_ptr<Connection> connection, std::string base, Seconds slowTransaction);
// 0 unless the connection came from traced().
std::uint64_t statementsRun(const Connection& connection);

}  // namespace tf
