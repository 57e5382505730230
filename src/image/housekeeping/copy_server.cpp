// On PostgreSQL a copy is one transaction. Within one database its rows never leave the server.
#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/postgresql_replication.h"
#include "core/dialects/sections.h"
#include "core/engines/postgresql/pg_objects.h"
#include "core/engines/postgresql/pg_table_settings.h"
#include "image/emulator/locks/sole_use.h"
#include "image/housekeeping/catalog_sql.h"
#include "image/housekeeping/copied_roles.h"
#include "image/housekeeping/server_removal.h"
#include "image/migration/class_security.h"

namespace tf {
namespace {

constexpr FindingKind kNotCopied{"not-copied", Severity::Warning};

// Two URLs can lead to one database.
std::vector<std::string> identityOfDatabase(Connection& connection) {
  return connection.texts("SELECT extract(epoch FROM pg_postmaster_start_time()) || ' ' || current_database()");
}

class ServerCopy final : public DatabaseCopy {
 public:
  explicit ServerCopy(CopyTask task)
      : task_(std::move(task)),
        destination_(task_.options.destination ? *task_.options.destination : task_.source),
        schema_{task_.copy.plan, task_.copy.schema},
        source_(task_.source.connect(Intent::Read)),
        edit_(destination_.edit()),
        connection_(edit_, &edit_->connection()),
        isLocal_(identityOfDatabase(*source_) == identityOfDatabase(*connection_)),
        roles_(copiedRoles(*source_, task_)) {
    if (isLocal_ && (sameIgnoringCase(schema_.name, task_.original.schema) ||
                     schema_.plan.database == task_.original.plan.database))
      throw task_.ontoItself();
    examineDestination();
    for (const std::string& object : othersObjectsIn(*source_, planInPlace(task_.original)))
      task_.job.findings.add({kNotCopied, {}, fmt::format("{} is not TurboFerry's, and is not copied", object)});
  }

  [[nodiscard]] CopyOutline outline() const override {
    CopyOutline outline{destination_.description(), lowerCase(schema_.name)};
    for (const Role& role : roles_.roles) outline.roles.push_back(lowerCase(role.name));
    return outline;
  }

  void run() override {
    std::optional<SoleUse> soleUse;
    if (old_) soleUse.emplace(destination_, connection_, *old_);
    std::optional<Transaction> remoteSnapshot;
    if (!isLocal_) remoteSnapshot.emplace(*source_, Intent::Read);
    Transaction transaction(*connection_, Intent::Write);
    (isLocal_ ? *connection_ : *source_).executeAll(snapshot());
    connection_->executeAll(emptyTables());
    // Before the rows, so that a missing right shows at once.
    connection_->executeAll(roles_.creation);

    Progress& progress = task_.job.progress;
    progress.begin("Copying", ownTables(schema_.plan).size(), "tables");
    for (const Table* table : ownTables(schema_.plan)) {
      isLocal_ ? connection_->execute(insertRows(*table)) : sendRows(*table);
      progress.advance(1);
    }
    const Statements steps = completion();
    progress.begin("Indexing", steps.size(), "steps");
    for (const std::string& step : steps) {
      connection_->execute(step);
      progress.advance(1);
    }
    connection_->executeAll(rights());
    transaction.commit();
  }

  [[nodiscard]] std::vector<std::string> writeScripts(const ScriptRequest& request) const override {
    if (!isLocal_) throw usageError("a script copies only within one PostgreSQL database; leave out -x or --to");
    Statements statements = snapshot();
    append(statements, checkRoles(dialect_, schema_, roles_.roles));
    append(statements, emptyTables());
    for (const Table* table : ownTables(schema_.plan)) statements.push_back(insertRows(*table));
    append(statements, completion());

    std::string security = fmt::format("-- The roles of {}. The .SQL file reads this.\n", schema_.plan.database);
    for (const Statements& part : {roles_.creation, rights()}) {
      for (const std::string& statement : part) security += dialect_.terminated(statement);
    }
    const std::string classFile = replaceAll(dialect_.quoted(request.stem(kCopyScriptLead) + ".CLASS"), "\\", "\\\\");
    ScriptSet files = request.files(kCopyScriptLead, dialect_, schema_.plan);
    files.add(".SQL", formatScript(dialect_, task_.purpose(), statements,
                                   fmt::format("\\ir {}\n", replaceAll(classFile, "\n", "\\n"))));
    files.add(".CLASS", security, FileMode::Private);
    files.addShellScript(".EXECUTE", task_.purpose(), files.locate("copy", ".SQL") + "run_sql \"$copy\"\n");
    return files.write();
  }

 private:
  void examineDestination() {
    std::vector<std::string> others;
    if (const std::optional<StoredCatalog> old = catalogToReplace(destination_, *connection_, task_)) {
      others = dependentsOf(*connection_, old_.emplace(planInPlace(*old)));
      {
        const Transaction snapshot(*connection_, Intent::Read);
        append(others, settingsLostInReplacing(*connection_, *old_, schema_.plan));
      }
      oldRoles_ = classRolesOf(*connection_, *old);
      const std::vector<std::string> renewed = outline().roles;
      for (std::vector<std::string>* names : {&oldRoles_.unused, &oldRoles_.inUse})
        std::erase_if(*names, [&](const std::string& name) { return std::ranges::count(renewed, name) > 0; });
      oldRoles_.warn(task_.job.findings);
    }
    for (const std::string& clash : nameClashes(*connection_, schema_.plan, old_ ? &*old_ : nullptr))
      others.push_back(clash);
    if (!others.empty()) throw wouldHarm(destination_, others);
    if (task_.options.ifPresent == IfPresent::Replace)
      settings_ = transferSettings(*connection_, old_ ? *old_ : schema_.plan, schema_.plan);
    requireOwnRoles(*connection_, schema_, roles_.roles, kChooseRolePrefix);
    warnOfShutOutRoles(*connection_, schema_, roles_.roles, task_.job.findings);
  }

  [[nodiscard]] std::string originalOf(const Table& table) const {
    return dialect_.qualified(task_.original.schema, table);
  }

  // The locks come first, since a table that is rewritten after the snapshot would look empty. No policy may hide rows.
  [[nodiscard]] Statements snapshot() const {
    std::vector<std::string> tables;
    for (const Table* table : ownTables(schema_.plan)) tables.push_back(originalOf(*table));
    Statements statements{"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ", "SET LOCAL row_security = off",
                          fmt::format("LOCK TABLE {} IN ACCESS SHARE MODE", join(tables, ", "))};
    append(statements, task_.sameOriginal);
    return statements;
  }

  [[nodiscard]] Statements emptyTables() const {
    Statements statements = claimSchema(schema_.plan);
    const std::string isAbsent = fmt::format("to_regclass('{}') IS NULL",
                                             dialect_.qualified(schema_.name, catalogTable(CatalogTable::Database)));
    if (task_.options.ifPresent == IfPresent::Refuse) {
      append(statements, dialect_.failUnless(isAbsent, schema_.plan.database + " is there already; add --replace"));
    } else {
      // A script may find another state of things than it was written in.
      const Plan& old = old_ ? *old_ : schema_.plan;
      append(statements,
             dialect_.failUnless(fmt::format("NOT {} OR NOT EXISTS ({})", isAbsent, nameClashesQuery(old, nullptr)),
                                 "the copy's schema has objects that TurboFerry did not make; remove them first"));
      append(statements, settings_.before);
      append(statements, removeFromServer(old));
      append(statements, oldRoles_.drop(schema_.name));
    }
    append(statements, dialect_.provideSchema(schema_.name));
    for (const Table& table : catalogTables()) {
      if (table.kind != TableKind::Shared || connection_->hasTable(kSharedSchema, table.name)) continue;
      append(statements, dialect_.provideSchema(kSharedSchema));
      statements.push_back(dialect_.provideTable(schema_, table));
    }
    for (const Table* table : ownTables(schema_.plan)) statements.push_back(dialect_.createTable(schema_, *table));
    statements.push_back(identifyCatalogRows(schema_.name));
    return statements;
  }

  [[nodiscard]] std::string selectRows(const Table& table) const {
    // The original's roles get no rights to the copy, so it must not list them.
    const bool wanted = &table != &catalogTable(CatalogTable::Role);
    return fmt::format("SELECT {} FROM ONLY {}{}", columnList(table), originalOf(table), wanted ? "" : " WHERE false");
  }
  [[nodiscard]] std::string insertRows(const Table& table) const {
    return fmt::format("INSERT INTO {}\n  {}", dialect_.qualified(schema_.name, table), selectRows(table));
  }
  void sendRows(const Table& table) const {
    const auto writer = connection_->bulkLoad(dialect_.qualified(schema_.name, table), table, TableAge::JustCreated);
    for (const auto rows = source_->stream(selectRows(table), {}); rows->next();) writer->write(rows->row());
    writer->finish();
  }

  // A sequence stands outside the snapshot, and is never behind it.
  [[nodiscard]] std::string carrySequenceOver(const Table& table) const {
    const std::string next = fmt::format("SELECT last_value + is_called::int FROM {}",
                                         dialect_.qualified(task_.original.schema, table.sequenceName));
    return fmt::format("DO $body$ BEGIN PERFORM setval('{}', ({}), false); END $body$",
                       dialect_.qualified(schema_.name, table.sequenceName),
                       isLocal_ ? next : std::to_string(source_->integer(next)));
  }

  [[nodiscard]] Statements completion() const {
    Statements statements;
    const Tables tables = ownTables(schema_.plan);
    for (const Table* table : tables) {
      for (const Index& index : table->indexes) statements.push_back(dialect_.createIndex(schema_, *table, index));
    }
    append(statements, addKeys(dialect_, schema_, tables));
    for (const Table& table : schema_.plan.tables) {
      append(statements, dialect_.addAutomation(schema_, table));
      statements.push_back(carrySequenceOver(table));
      append(statements, dialect_.createViews(schema_, table));
    }
    append(statements, renameCatalog(dialect_, task_.original.plan.database, task_.copy));
    return statements;
  }

  [[nodiscard]] Statements rights() const {
    Statements statements =
        roles_.roles.empty() ? dialect_.withholdRights(schema_) : grantRights(dialect_, schema_, roles_.roles);
    append(statements, settings_.after);
    return statements;
  }

  const Dialect& dialect_ = postgresqlDialect();
  CopyTask task_;
  const Target& destination_;
  Schema schema_;
  std::unique_ptr<Connection> source_;
  std::shared_ptr<LiveEdit> edit_;
  std::shared_ptr<Connection> connection_;
  bool isLocal_;
  CopiedRoles roles_;
  std::optional<Plan> old_;
  OldRoles oldRoles_;
  SettingsTransfer settings_;
};

}  // namespace

std::unique_ptr<DatabaseCopy> planServerCopy(CopyTask task) { return std::make_unique<ServerCopy>(std::move(task)); }

}  // namespace tf
