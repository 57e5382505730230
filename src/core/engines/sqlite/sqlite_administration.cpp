#include "core/engines/sqlite/sqlite_administration.h"

#include "core/base/text.h"
#include "core/engines/sqlite/sqlite_objects.h"
#include "core/engines/sqlite/sqlite_target.h"

namespace tf {
namespace {

// For each foreign key to the table $1: the name in upper case of the table that has it, and the rows that refer to
// master$. $2 is the column that a key refers to if it names none.
constexpr std::string_view kReferences = R"(
  SELECT upper(t.name), printf('"%w" user$ WHERE %s', t.name,
      group_concat(printf('master$."%w" = user$."%w"', coalesce(k."to", $2), k."from"), ' AND '))
  FROM sqlite_master t CROSS JOIN pragma_foreign_key_list(t.name) k
  WHERE t.type = 'table' AND t.rootpage > 0 AND upper(k."table") = $1 GROUP BY t.name, k.id)";

}  // namespace

std::vector<std::string> SqliteAdministration::othersReferences(Connection& connection, const Schema& schema,
                                                                const Table& table) const {
  std::set<std::string, std::less<>> own;
  for (const ChildLink& child : schema.plan.childrenOf(table.id)) own.insert(child.child->name);
  std::vector<std::string> others;
  for (const auto rows =
           connection.query(std::string(kReferences), textRow(table.name, table.columns[table.sequenceColumn()].name));
       rows->next();) {
    if (!own.contains(rows->row()[0].text())) others.emplace_back(rows->row()[1].text());
  }
  return others;
}

std::string nameInUnfinished(const FilePath& file) {
  try {
    const std::unique_ptr<Target> target = makeSqliteTarget(file);
    const std::optional<CatalogHeader> header = Catalog(*target, *target->connect(Intent::Read), "").header();
    return header && !header->isComplete() ? header->database : "";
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
