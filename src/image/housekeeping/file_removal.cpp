#include "image/housekeeping/file_removal.h"

#include <fmt/core.h>

#include "core/base/output_file.h"
#include "core/base/text.h"
#include "core/engines/sqlite/sqlite_objects.h"
#include "core/engines/sqlite/sqlite_target.h"
#include "image/catalog/stored_catalog.h"

namespace tf {

FilePath unfinishedFileOf(const FilePath& database) { return resolvedPath(database).string() + ".unfinished"; }

std::string nameInUnfinished(const FilePath& file) {
  try {
    const std::unique_ptr<Target> target = makeSqliteTarget(file);
    const std::optional<CatalogHeader> header = readCatalogHeader(*target, *target->connect(Intent::Read), "");
    return header && header->state == MigrationState::Unfinished ? header->database : "";
  } catch (const Error&) {
    return "";
  }
}

const std::string_view kRequireIdleFunction = R"sh(# The kernel lists each lock by its file's inode.
is_locked() { [ -e "$1" ] && grep -q ":$(stat -c %i -- "$1") " /proc/locks; }
require_idle() {
  if is_locked "$1-locks"; then
    printf '%s: %s is open through libot; close its programs first\n' "$0" "$1" >&2
    exit 4
  fi
  if is_locked "$1.unfinished" || is_locked "$1"; then
    printf '%s: %s is in use by another program; wait for it to end\n' "$0" "$1" >&2
    exit 4
  fi
}
)sh";

Statements requireOnlyOwnObjects(const std::vector<const Plan*>& plans) {
  std::vector<std::string> conditions;
  for (const Plan* plan : plans) conditions.push_back(fmt::format("NOT EXISTS ({})", othersObjectsQuery(plan)));
  return sqliteDialect().failUnless(join(conditions, " OR "),
                                    "the file has objects that TurboFerry did not make; save and remove them first");
}

}  // namespace tf
