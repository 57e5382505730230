// A command's texts as the parameters that a program would pass. A value that does not fit is an input error, while an
// unknown set or item is left for the call to report.
#pragma once

#include "tools/tidrv/driver/command.h"
#include "tools/tidrv/driver/script_base.h"

namespace tf::driver {

struct ItemList {
  ByteBuffer parameter;
  // Nothing if the set, or any of the items, is unknown.
  std::optional<std::vector<Item>> items;
};

ItemList listFor(ScriptBase& base, const Command& command);
ByteBuffer dataFor(const ScriptBase& base, const std::vector<Item>& items, const Command& command);
ByteBuffer findArgumentFor(ScriptBase& base, const Command& command);
ByteBuffer getArgumentFor(ScriptBase& base, const Command& command);
// For DBINFO and DBCONTROL.
ByteBuffer qualifierFor(const ScriptBase& base, const Command& command);
// A lock may be on an item that the class cannot see, whose type only `ti` can tell. That may be null.
ByteBuffer lockQualifierFor(ScriptBase& base, const Model* ti, const Command& command);

}  // namespace tf::driver
