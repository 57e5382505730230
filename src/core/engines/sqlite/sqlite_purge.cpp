// A SQLite file holds one database, so the purge removes the file.
#include "core/dialects/sections.h"
#include "core/engines/sqlite/lock_file.h"
#include "core/engines/sqlite/sqlite_administration.h"
#include "core/engines/sqlite/sqlite_objects.h"
#include "core/target/catalog_sql.h"

namespace tf {
namespace {

class SqlitePurge final : public Operation {
 public:
  SqlitePurge(const Target& target, const std::string& name, SourceHooks hooks)
      : target_(target),
        hooks_(hooks),
        path_(resolvedPath(target.description())),
        unfinished_(unfinishedFileOf(path_)) {
    std::error_code ignored;
    const bool hasUnfinished = is_regular_file(unfinished_, ignored);
    std::optional<CatalogHeader> header;
    std::set<std::string> held;
    if (!hasUnfinished || exists(path_, ignored)) {
      target.requireExisting();
      // For writing, so that a killed program's journal is played back.
      connection_ = target.connect(Intent::Write);
      header = Catalog(target, *connection_, "").header();
    }
    if (header) held.insert(header->database);
    std::string begun = hasUnfinished ? nameInUnfinished(unfinished_) : "";
    if (hasUnfinished && begun.empty()) begun = header ? header->database : name;
    if (hasUnfinished) held.insert(begun);

    plan_.database = chooseToPurge(target, held, name);
    removesUnfinished_ = hasUnfinished && begun == plan_.database;
    if (!header || header->database != plan_.database) {
      connection_.reset();
      return;
    }
    plan_ = planToRemove(target, *connection_, *header, hooks);
    refuseToHarm();
  }

  [[nodiscard]] Outline outline() const override {
    return {.database = plan_.database,
            .target = target_.description(),
            .tables = plan_.tables.size(),
            .unfinishedCopy = removesUnfinished_ ? unfinished_.string() : ""};
  }

  void run() override {
    // It keeps other runs out.
    const std::unique_ptr<Staging> staging = target_.stage(plan_, Start::Afresh);
    if (connection_) removeFile();
    if (removesUnfinished_) staging->clear();
  }

  [[nodiscard]] ShellScript script(const std::string& /*stem*/) const override {
    const Dialect& dialect = target_.dialect();
    Statements statements;
    std::string body;
    const auto remove = [&](std::string_view file, std::string_view more) {
      body += fmt::format("rm -f -- \"{0}\" \"{0}-journal\" \"{0}-wal\" \"{0}-shm\"{1}\n", file, more);
    };
    if (connection_) {
      statements = requireDatabase(dialect, plan_);
      append(statements, requireOnlyOwnObjects({&plan_}));
      for (const std::string& view : ownViewNames(plan_)) statements.push_back("DROP VIEW IF EXISTS " + view);
      for (const Table* table : tablesInSchema(dialect, plan_)) statements.push_back(dialect.dropTable(table->name));
      body =
          "[ -f \"$OT_TARGET\" ] || { printf '%s: there is no %s\\n' \"$0\" \"$OT_TARGET\" >&2; exit 3; }\n"
          "run_sql \"$purge\"\n";
      remove("$OT_TARGET", " \"$OT_TARGET-locks\"");
    }
    if (removesUnfinished_) remove("$OT_TARGET.unfinished", "");
    const std::string sql = formatScript(dialect, fmt::format("Drops the tables of {}.", plan_.database), statements);
    return {fmt::format("Removes {} and its file.", plan_.database),
            {{".SQL", sql, connection_ ? "purge" : ""}},
            fmt::format("{}require_idle \"$OT_TARGET\"\n", kRequireIdleFunction),
            body};
  }

 private:
  void refuseToHarm() const {
    const std::vector<std::string> others = connection_->texts(othersObjectsQuery(&plan_));
    if (!others.empty()) throw wouldHarm(target_, others);
  }

  void removeFile() {
    // The file may have been replaced while the user was being asked.
    connection_.reset();
    connection_ = target_.connect(Intent::Write);
    const auto soleUse = hooks_.shutOutPrograms(target_, connection_, plan_);
    try {
      // Leaving WAL mode fails while another program has the file open, and the lock waits for readers and writers.
      connection_->executeAll({"PRAGMA journal_mode = DELETE", "BEGIN EXCLUSIVE"});
    } catch (const Error& error) {
      throw outputError("{}; close the programs that use it, and see that you may write it", error.what());
    }
    connection_->executeAll(requireDatabase(target_.dialect(), plan_));
    refuseToHarm();
    if (::unlink(path_.c_str()) != 0) throw outputError("cannot remove {}: {}", path_.string(), systemCause());
    removeJournals(path_);
    ::unlink(LockFile::besides(path_).c_str());
  }

  const Target& target_;
  SourceHooks hooks_;
  FilePath path_;
  FilePath unfinished_;
  // Null if only an unfinished copy is to go.
  std::shared_ptr<Connection> connection_;
  Plan plan_;
  bool removesUnfinished_ = false;
};

}  // namespace

std::unique_ptr<Operation> SqliteAdministration::planPurge(const std::string& name, SourceHooks hooks,
                                                           Findings& /*findings*/) const {
  return std::make_unique<SqlitePurge>(target_, name, hooks);
}

}  // namespace tf
