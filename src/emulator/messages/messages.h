// What DBERROR returns and DBEXPLAIN prints.
#pragma once

#include <string>
#include <string_view>

#include "emulator/calls/caller.h"
#include "emulator/calls/last_call.h"

namespace tf {

inline constexpr std::size_t kErrorTextBytes = 72;

// "DBGET", or nothing for a number that is no call's.
std::string_view procedureName(Procedure procedure);

// `status` is the caller's ten halfwords, in `last.order`. The rest of `last` is used only if it has the same
// condition. The text is upper-case ASCII, of at most kErrorTextBytes.
std::string errorText(InParameter status, const LastCall& last);
// Whole lines, with an empty one before and after.
std::string explanation(InParameter status, const LastCall& last);

}  // namespace tf
