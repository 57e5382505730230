#include "image/housekeeping/script_request.h"

namespace tf {

std::string ScriptRequest::stem(std::string_view lead) const {
  const std::string name = FilePath(tag).filename();
  if (name.empty()) throw usageError("-x takes a word for the scripts' names, such as test, not only a folder");
  return fmt::format("{}_{}", lead, name);
}

ScriptSet ScriptRequest::files(std::string_view lead, const Dialect& dialect, const Plan& plan) const {
  const FilePath execute = FilePath(tag).parent_path() / (stem(lead) + ".EXECUTE");
  return {{.logon = live.logon, .target = live.address(), .output = execute}, {&dialect, plan}, lead};
}

}  // namespace tf
