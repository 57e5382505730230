// What -x asks for: scripts in place of a copy or a purge.
#pragma once

#include "core/scripts/script_set.h"
#include "image/catalog/live_options.h"

namespace tf {

struct ScriptRequest {
  // The value of -x. Any folder in it is where the files go.
  std::string tag;
  LiveOptions live;

  // "OTCopyDB_test"
  [[nodiscard]] std::string stem(std::string_view lead) const;
  [[nodiscard]] ScriptSet files(std::string_view lead, const Dialect& dialect, const Plan& plan) const;
};

}  // namespace tf
