// What DBERROR and DBCALL return, and what DBEXPLAIN prints.
#pragma once

#include <string>
#include <string_view>

#include "image/emulator/calls/caller.h"
#include "image/emulator/calls/last_call.h"

namespace tf {

inline constexpr std::size_t kErrorTextBytes = 72;

// "DBGET", or nothing for a number that is no call's.
std::string_view procedureName(Procedure procedure);

// `status` is the caller's ten halfwords, in `last.order`. The rest of `last` is used only if it has the same
// condition. The text has at most kErrorTextBytes, and is upper-case ASCII unless it is the site's.
std::string errorText(InParameter status, const LastCall& last);
// The line of the explanation that names the call, within the same limit.
std::string callText(InParameter status, const LastCall& last);
// Whole lines, with an empty one before and after.
std::string explanation(InParameter status, const LastCall& last);

}  // namespace tf
