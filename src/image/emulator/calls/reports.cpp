// The calls that only tell: DBINFO, DBERROR, DBCALL and DBEXPLAIN, and the trace of every call.
#include "image/emulator/calls/reports.h"

#include <cstdio>

#include "image/emulator/calls/call.h"
#include "image/emulator/calls/calls.h"
#include "image/emulator/calls/info.h"
#include "image/emulator/calls/messages.h"
#include "image/emulator/config/trace.h"

namespace tf {
namespace {

// From here on, DBINFO's modes tell of the open and not of the database.
constexpr std::int16_t kFirstModeOnOpen = 400;

void returnText(std::string (*textOf)(InParameter, const LastCall&), InParameter status, OutParameter buffer,
                OutParameter length) noexcept try {
  if (length != nullptr) storeHalfword(length, 0, ByteOrder::BigEndian);
  if (status == nullptr || buffer == nullptr) return;
  const LastCall last = lastCall();
  const std::string text = textOf(status, last);
  copyBytes(asBytes(text), {buffer, kErrorTextBytes});
  if (length != nullptr) storeHalfword(length, static_cast<std::int64_t>(text.size()), last.order);
} catch (const std::exception&) {
  // With no memory for a text, its length stays 0.
}

}  // namespace

void dbInfo(InParameter base, InParameter qualifier, InParameter mode, OutParameter status,
            OutParameter buffer) noexcept {
  Call::run(Procedure::Info, base, mode, status, [&](Call& call) {
    OpenBase& open = call.takeOpen();
    if (open.sql && call.mode() < kFirstModeOnOpen) open.sql->planWatch.checkIfDue(*open.sql);
    requireAddress(buffer, "buffer");
    call.reportHalfword(2, static_cast<std::int64_t>(answerInfo(open, qualifier, call.mode(), buffer)));
    return ConditionWord::Success;
  });
}

void dbError(InParameter status, OutParameter buffer, OutParameter length) noexcept {
  returnText(errorText, status, buffer, length);
}

void dbCall(InParameter status, OutParameter buffer, OutParameter length) noexcept {
  returnText(callText, status, buffer, length);
}

void dbExplain(InParameter status) noexcept try {
  if (status == nullptr) return;
  const std::string text = explanation(status, lastCall());
  std::fwrite(text.data(), 1, text.size(), stdout);
  std::fflush(stdout);
} catch (const std::exception&) {
  // DBEXPLAIN has no status of its own to fail in.
}

void traceCall(InParameter status) noexcept try {
  const LastCall last = lastCall();
  const bool failed = last.condition < ConditionWord::Success;
  std::string line = fmt::format("{} mode {} on {}{}{}: status {}", procedureName(last.procedure), last.mode, last.set,
                                 last.set.empty() ? "" : " of ", last.base, last.condition);
  if (failed) line += ", " + errorText(status, last) + (last.cause.empty() ? "" : ": " + last.cause);
  for (const TraceLevel level : {TraceLevel::Calls, TraceLevel::CallFlow, TraceLevel::Failures,
                                 TraceLevel::CoreFailures, TraceLevel::Messages}) {
    if (isTracing(level) && (failed || level == TraceLevel::Calls || level == TraceLevel::CallFlow)) {
      return writeTrace(level, line);
    }
  }
} catch (const std::exception&) {
  // A trace never changes a call's outcome.
}

}  // namespace tf
