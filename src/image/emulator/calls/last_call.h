// What DBERROR and DBEXPLAIN need beyond the status array.
#pragma once

#include <string>

#include "image/emulator/condition.h"
#include "image/emulator/config/config.h"

namespace tf {

// HP's numbers. The sixth halfword of a status holds one in its low 12 bits, under the open mode.
enum class Procedure : std::uint16_t {
  Open = 401,
  Info,
  Close,
  Find,
  Get,
  Update,
  Put,
  Delete,
  Lock,
  Unlock,
  Control,
  Begin,
  End,
  Memo,
  Explain = 418,
  ErrorText,
  XBegin,
  XEnd,
  XUndo,
};

// This thread's latest call.
struct LastCall {
  Procedure procedure = Procedure::Open;
  std::int16_t mode = 0;
  ConditionWord condition = ConditionWord::Success;
  // Of its parameters and its status.
  ByteOrder order = ByteOrder::BigEndian;
  // These are empty where the call had none, or a bad one.
  std::string base;
  std::string set;
  // A Refusal's or an Error's own words.
  std::string cause;
  // Of the latest base that a call was on. Null if it has none.
  const SiteTexts* siteTexts = nullptr;
};

LastCall lastCall();

}  // namespace tf
