// The check with which a script begins. It lists whatever would stop the script later, and then stops it at once.
#include <fmt/core.h>

#include "core/base/text.h"
#include "core/scripts/script_set.h"

namespace tf {
namespace {

constexpr std::string_view kCheckFunctions = R"sh(
obstacles='' verdict=0
# obstacle STATUS TEXT: the first one's status becomes the script's.
obstacle() {
  obstacles=$obstacles$(printf '\n%s\n' "$2" | sed '2,$s/^/  /')
  [ "$verdict" -ne 0 ] || verdict=$1
}
require_program() {
  command -v "$1" >/dev/null && return
  obstacle 4 "$1 is not on the PATH; $2"
  return 1
}
check_server() {
  if [ -z "$1" ]; then
    printf '%s: warning: the server is not checked first; copy the .CHECK file along with this script\n' "$0" >&2
    return 0
  fi
  failure=0
  answer=$(run_check "$1" 2>&1) || failure=$?
  printf '%s\n' "$answer" | sed -n "s/^.*$warning_mark/warning: /p" >&2
  found=$(printf '%s\n' "$answer" | sed -n "s/^.*$obstacle_mark//p")
  [ -z "$found" ] || obstacle 4 "$found"
  [ "$failure" -ne 0 ] || return 0
  obstacle "$failure" "the server could not be checked: $(printf '%s\n' "$answer" | sed "/$obstacle_mark/d")"
  return 1
}
)sh";

constexpr std::string_view kCheckServer = R"sh(if check_client; then check_server "$check" || :; fi
)sh";
constexpr std::string_view kCheckAll = R"sh(connects=''
if check_client && check_server "$check"; then connects=yes; fi
check_loader "$connects" || :
)sh";

constexpr std::string_view kVerdict = R"sh(if [ "$verdict" -ne 0 ]; then
  printf '%s: not ready, so nothing was dropped or loaded:%s\n' "$0" "$obstacles" >&2
  exit "$verdict"
fi
[ "${1:-}" != --check ] || exit 0

)sh";

}  // namespace

std::string addCheck(ScriptSet& files, const Dialect& dialect, const ScriptRun& run, std::string_view filesCommand) {
  const ScriptCheck& check = *dialect.style().check;
  // The check of the roles may hold their passwords, so the file is then private.
  files.add(".CHECK", "-- Prints whatever about the server would stop the run.\n" + check.queries(run),
            run.roles.empty() ? FileMode::Shared : FileMode::Private);
  // A missing .CHECK file only draws a warning: the first release had none, so a user's job may not copy it.
  std::string lines = fmt::format(
      "{} || {{ [ \"${{1:-}}\" != --check ] || exit 3; }}\nobstacle_mark='{}' warning_mark='{}'{}{}\n",
      trimmed(files.locate("check", ".CHECK")), kObstacleMark, kWarningMark, kCheckFunctions, check.shellFunctions);
  if (!filesCommand.empty()) lines += fmt::format("answer=$({} 2>&1) || obstacle $? \"$answer\"\n", filesCommand);
  lines += run.loads() ? kCheckAll : kCheckServer;
  return lines + std::string(kVerdict);
}

}  // namespace tf
