// SQLite writes the whole file anew from one snapshot. The copy is then renamed within, and moved into place.
#include <fcntl.h>

#include "core/base/descriptor.h"
#include "core/base/interruption.h"
#include "core/base/text.h"
#include "core/dialects/sections.h"
#include "core/engines/sqlite/file_access.h"
#include "core/engines/sqlite/sqlite_administration.h"
#include "core/engines/sqlite/sqlite_objects.h"
#include "core/engines/sqlite/sqlite_obstacles.h"
#include "core/engines/sqlite/sqlite_target.h"
#include "core/target/catalog_sql.h"

namespace tf {
namespace {

// The scratch file has a plain name, and the shell goes to its folder, so that no path has to be quoted as SQL.
constexpr std::string_view kCopyIntoScratch =
    R"sh([ -f "$original" ] || { printf '%s: there is no %s\n' "$0" "$original" >&2; exit 3; }
mkdir -p -- "${copy%/*}/"
cd -- "${copy%/*}/"
scratch=otdbcopy.$$.tmp
trap 'rm -f -- "$scratch" "$scratch-journal"' EXIT
trap 'exit 4' HUP INT TERM
rm -f -- "$scratch"
(umask 077 && : >"$scratch")
sqlite3 -batch -bail -init /dev/null -cmd '.timeout 10000' "$original" "VACUUM INTO '$scratch'"
OT_TARGET=$PWD/$scratch
run_sql "$rename"
sync -- "$scratch"
if [ -s "$copy" ]; then like=$copy; else like=$original; fi
chmod --reference="$like" "$scratch"
chgrp --reference="$like" "$scratch" 2>/dev/null || chmod g=o "$scratch"
if [ -s "$copy" ]; then chown --reference="$copy" "$scratch" 2>/dev/null || true; else chmod u+rw "$scratch"; fi
require_room
rm -f -- "$copy-journal" "$copy-wal" "$copy-shm"
mv -f -T -- "$scratch" "$copy"
)sh";

class SqliteCopy final : public Operation {
 public:
  SqliteCopy(const Target& source, CopyTask task, SourceHooks hooks, const Job& job)
      : source_(source), task_(std::move(task)), hooks_(hooks), job_(job), original_(source.description()) {
    if (!task_.destination)
      task_.destination = makeSqliteTarget(original_.parent_path() / (lowerCase(task_.copy.schema) + ".db"));
    const FilePath path = destination().description();
    std::error_code ignored;
    if (equivalent(path, original_, ignored)) throw task_.ontoItself();
    const std::string begun = nameInUnfinished(unfinishedFileOf(path));
    if (!begun.empty() && task_.ifPresent == IfPresent::Refuse)
      throw alreadyHolds(destination(), "an unfinished migration of " + begun);
    if (!is_regular_file(path, ignored) || is_empty(path, ignored)) return;
    const std::unique_ptr<Connection> connection = destination().connect(Intent::Write);
    old_ = planToReplace(destination(), *connection, task_, hooks_);
    requireReplaceable(destination(), *connection, IfPresent::Replace);
  }

  [[nodiscard]] Outline outline() const override {
    return {.database = task_.copy.database, .target = destination().description(), .tables = task_.copy.tables.size()};
  }

  void run() override {
    const std::unique_ptr<Staging> staging = destination().stage(task_.copy, Start::Afresh);
    staging->prepare(task_.ifPresent);
    const auto soleUse = old_ ? hooks_.shutOutPrograms(destination(), nullptr, *old_) : nullptr;
    staging->clear();
    const FilePath scratch = staging->description();
    const RemovedOnInterruption scratchFile(scratch);
    const RemovedOnInterruption scratchJournal(scratch.string() + "-journal");
    // Like cp, it makes the copy no more widely readable than the original.
    if (!old_) shareLikeOriginal(scratch);

    job_.progress.begin("Copying", 1, "files");
    const std::unique_ptr<Connection> source = source_.connect(Intent::Read);
    try {
      source->execute("VACUUM INTO $1", textRow(scratch.string()));
    } catch (const Error& error) {
      throw outputError("cannot copy to {}: {}", destination().description(), error.what());
    }
    staging->publish([this](Connection& connection) { connection.executeAll(renaming()); });
  }

  [[nodiscard]] ShellScript script(const std::string& /*stem*/) const override {
    const Dialect& dialect = sqliteDialect();
    const std::string title = "Gives the copied file its name, " + task_.copy.database + ".";
    ShellScript script{
        task_.purpose(),
        {{".SQL", formatScript(dialect, title, renaming()), "rename"},
         {".CLASS", "-- SQLite has no users. The class lists and password digests are copied with the catalog.\n"}},
        fmt::format("original=$OT_TARGET\ncopy={}\n", shellQuoted(resolvedPath(destination().description()).string()))};
    std::string ifTaken =
        "printf '%s: %s is there already; write the script with --replace\\n' \"$0\" \"$copy\" >&2\n  exit 2";
    if (task_.ifPresent == IfPresent::Replace) {
      std::vector<const Plan*> plans{&task_.copy};
      if (old_) plans.push_back(&*old_);
      script.files.push_back(
          {".CHECK",
           formatScript(dialect, "Fails if the old copy holds more than a migration.", requireOnlyOwnObjects(plans)),
           "check"});
      ifTaken = "OT_TARGET=$copy\n  run_sql \"$check\"";
    }
    script.body = fmt::format(
        "{}require_room() {{\n  require_idle \"$copy\"\n  [ -s \"$copy\" ] || return 0\n  {}\n}}\n"
        "require_room\n{}",
        kRequireIdleFunction, ifTaken, kCopyIntoScratch);
    return script;
  }

 private:
  [[nodiscard]] const Target& destination() const { return *task_.destination; }

  void shareLikeOriginal(const FilePath& copy) const {
    const Descriptor file(::open(copy.c_str(), O_RDONLY | O_NOFOLLOW | O_CLOEXEC));
    if (!file.isOpen() || !shareLikeDatabase(file.get(), original_, FilePurpose::Copy))
      throw outputError("cannot set the permissions of {}: {}", copy.string(), systemCause());
  }

  [[nodiscard]] Statements renaming() const {
    Statements statements = task_.sameOriginal;
    append(statements, renameCatalog(sqliteDialect(), task_.original.database, task_.copy, task_.catalogRows));
    return statements;
  }

  const Target& source_;
  CopyTask task_;
  SourceHooks hooks_;
  const Job& job_;
  FilePath original_;
  std::optional<Plan> old_;
};

}  // namespace

std::unique_ptr<Operation> SqliteAdministration::planCopy(CopyTask task, SourceHooks hooks, const Job& job) const {
  return std::make_unique<SqliteCopy>(target_, std::move(task), hooks, job);
}

}  // namespace tf
