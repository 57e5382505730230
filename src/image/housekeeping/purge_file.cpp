// A SQLite file holds one database, so the purge removes the file.
#include "core/base/text.h"
#include "core/dialects/sections.h"
#include "core/engines/sqlite/lock_file.h"
#include "core/engines/sqlite/sqlite_objects.h"
#include "image/emulator/locks/sole_use.h"
#include "image/housekeeping/file_removal.h"
#include "image/housekeeping/purge_engines.h"

namespace tf {
namespace {

class FilePurge final : public Purge {
 public:
  FilePurge(const Target& target, const std::optional<DatabaseName>& name)
      : target_(target), path_(resolvedPath(target.description())), unfinished_(unfinishedFileOf(path_)) {
    std::error_code ignored;
    const bool hasUnfinished = is_regular_file(unfinished_, ignored);
    std::optional<CatalogHeader> header;
    std::set<std::string> held;
    if (!hasUnfinished || exists(path_, ignored)) {
      // For writing, so that a killed program's journal is played back.
      connection_ = targetWithLogon(target.description(), {})->connect(Intent::Write);
      header = readCatalogHeader(target, *connection_, "");
    }
    if (header) held.insert(header->database);
    std::string begun = hasUnfinished ? nameInUnfinished(unfinished_) : "";
    if (hasUnfinished && begun.empty() && (header || name)) begun = header ? header->database : name->text();
    if (hasUnfinished) held.insert(begun);

    plan_.database = chooseToPurge(target, held, name);
    removesUnfinished_ = hasUnfinished && begun == plan_.database;
    if (!header || header->database != plan_.database) {
      connection_.reset();
      return;
    }
    plan_ = readCatalogToPurge(target, *connection_, "", *header).plan;
    refuseToHarm();
  }

  [[nodiscard]] PurgeOutline outline() const override {
    return {plan_.database, plan_.tables.size(), removesUnfinished_ ? unfinished_.string() : ""};
  }

  void run() override {
    const std::unique_ptr<Staging> otherRunsKeptOut = target_.stage(plan_, Start::Afresh);
    if (connection_) removeFile();
    if (removesUnfinished_) otherRunsKeptOut->clear();
  }

  [[nodiscard]] std::vector<std::string> writeScripts(const ScriptRequest& request) const override {
    const Dialect& dialect = target_.dialect();
    ScriptSet files = request.files(kPurgeScriptLead, dialect, plan_);
    Statements statements;
    std::string body = fmt::format("{}require_idle \"$OT_TARGET\"\n", kRequireIdleFunction);
    const auto remove = [&](std::string_view file, std::string_view more) {
      body += fmt::format("rm -f -- \"{0}\" \"{0}-journal\" \"{0}-wal\" \"{0}-shm\"{1}\n", file, more);
    };
    if (connection_) {
      statements = requireDatabase(dialect, plan_);
      append(statements, requireOnlyOwnObjects({&plan_}));
      for (const std::string& view : ownViewNames(plan_)) statements.push_back("DROP VIEW IF EXISTS " + view);
      for (const Table* table : tablesInSchema(dialect, plan_)) statements.push_back(dialect.dropTable(table->name));
      body += files.locate("purge", ".SQL") +
              "[ -f \"$OT_TARGET\" ] || { printf '%s: there is no %s\\n' \"$0\" \"$OT_TARGET\" >&2; exit 3; }\n"
              "run_sql \"$purge\"\n";
      remove("$OT_TARGET", " \"$OT_TARGET-locks\"");
    }
    if (removesUnfinished_) remove("$OT_TARGET.unfinished", "");
    files.add(".SQL", formatScript(dialect, fmt::format("Drops the tables of {}.", plan_.database), statements));
    files.addShellScript(".EXECUTE", fmt::format("Removes {} and its file.", plan_.database), body);
    return files.write();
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
    const SoleUse soleUse(target_, connection_, plan_);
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
  FilePath path_;
  FilePath unfinished_;
  // Null if only an unfinished copy is to go.
  std::shared_ptr<Connection> connection_;
  Plan plan_;
  bool removesUnfinished_ = false;
};

}  // namespace

std::unique_ptr<Purge> planFilePurge(const Target& target, const std::optional<DatabaseName>& name) {
  return std::make_unique<FilePurge>(target, name);
}

}  // namespace tf
