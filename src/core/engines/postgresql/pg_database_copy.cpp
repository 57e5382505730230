// On PostgreSQL a copy is one transaction. Within one database its rows never leave the server.
#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/chain_keeping.h"
#include "core/dialects/postgresql_replication.h"
#include "core/engines/postgresql/pg_administration.h"
#include "core/engines/postgresql/pg_live_edit.h"
#include "core/engines/postgresql/pg_objects.h"
#include "core/engines/postgresql/pg_roles.h"
#include "core/engines/postgresql/pg_table_settings.h"
#include "core/engines/postgresql/pg_target.h"
#include "core/target/catalog_sql.h"

namespace tf {
namespace {

constexpr FindingKind kNotCopied{"not-copied", Severity::Warning};

// Two URLs can lead to one database.
std::vector<std::string> identityOfDatabase(Connection& connection) {
  return connection.texts("SELECT extract(epoch FROM pg_postmaster_start_time()) || ' ' || current_database()");
}

class PgCopy final : public Operation {
 public:
  PgCopy(const Target& source, CopyTask task, SourceHooks hooks, const Job& job)
      : task_(std::move(task)),
        hooks_(hooks),
        job_(job),
        originalSchema_(lowerCase(task_.original.schema)),
        destination_(task_.destination ? *task_.destination : source),
        schema_{task_.copy, task_.copy.schema},
        source_(source.connect(Intent::Read)),
        edit_(editPostgresql(destination_.connect(Intent::Write))),
        connection_(edit_, &edit_->connection()),
        isLocal_(identityOfDatabase(*source_) == identityOfDatabase(*connection_)),
        roles_(task_.roles(*source_, task_.copy)),
        roleCreation_(provideCopiedRoles(*source_, schema_, roles_, job.findings)) {
    if (isLocal_ &&
        (sameIgnoringCase(schema_.name, originalSchema_) || schema_.plan.database == task_.original.database))
      throw task_.ontoItself();
    examineDestination();
    for (const std::string& object : othersObjectsIn(*source_, task_.original))
      job_.findings.add({kNotCopied, {}, fmt::format("{} is not TurboFerry's, and is not copied", object)});
  }

  [[nodiscard]] Outline outline() const override {
    Outline outline{schema_.plan.database, destination_.description(), lowerCase(schema_.name),
                    schema_.plan.tables.size()};
    for (const Role& role : roles_.roles) outline.roles.push_back(lowerCase(role.name));
    return outline;
  }

  void run() override {
    const auto soleUse = old_ ? hooks_.shutOutPrograms(destination_, connection_, *old_) : nullptr;
    std::optional<Transaction> remoteSnapshot;
    if (!isLocal_) remoteSnapshot.emplace(*source_, Intent::Read);
    Transaction transaction(*connection_, Intent::Write);
    (isLocal_ ? *connection_ : *source_).executeAll(snapshot());
    connection_->executeAll(emptyTables());
    // Before the rows, so that a missing right shows at once.
    connection_->executeAll(roleCreation_);

    Progress& progress = job_.progress;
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

  [[nodiscard]] ShellScript script(const std::string& stem) const override {
    if (!isLocal_) throw usageError("a script copies only within one PostgreSQL database; leave out -x or --to");
    Statements statements = snapshot();
    append(statements, checkRoles(dialect_, schema_, roles_.roles));
    append(statements, emptyTables());
    for (const Table* table : ownTables(schema_.plan)) statements.push_back(insertRows(*table));
    append(statements, completion());

    std::string security = fmt::format("-- The roles of {}. The .SQL file reads this.\n", schema_.plan.database);
    for (const Statements& part : {roleCreation_, rights()}) {
      for (const std::string& statement : part) security += dialect_.terminated(statement);
    }
    const std::string classFile = replaceAll(dialect_.quoted(stem + ".CLASS"), "\\", "\\\\");
    const std::string sql = formatScript(dialect_, task_.purpose(), statements,
                                         fmt::format("\\ir {}\n", replaceAll(classFile, "\n", "\\n")));
    return {task_.purpose(),
            {{".SQL", sql, "copy"}, {".CLASS", security, "", FileMode::Private}},
            "",
            "run_sql \"$copy\"\n"};
  }

 private:
  void examineDestination() {
    std::vector<std::string> others;
    if (const std::optional<Plan> old = planToReplace(destination_, *connection_, task_, hooks_)) {
      others = dependentsOf(*connection_, old_.emplace(planInPlace(*old, schema_.name)));
      {
        const Transaction snapshot(*connection_, Intent::Read);
        append(others, settingsLostInReplacing(*connection_, *old_, schema_.plan));
      }
      oldRoles_ = classRolesOf(*connection_, {*old, schema_.name});
      const std::vector<std::string> renewed = outline().roles;
      for (std::vector<std::string>* names : {&oldRoles_.unused, &oldRoles_.inUse})
        std::erase_if(*names, [&](const std::string& name) { return std::ranges::count(renewed, name) > 0; });
      oldRoles_.warn(job_.findings);
    }
    for (const std::string& clash : nameClashes(*connection_, schema_.plan, old_ ? &*old_ : nullptr))
      others.push_back(clash);
    if (!others.empty()) throw wouldHarm(destination_, others);
    if (task_.ifPresent == IfPresent::Replace)
      settings_ = transferSettings(*connection_, old_ ? *old_ : schema_.plan, schema_.plan);
    pgSecurity().checkRoles(*connection_, schema_, roles_.roles, kChooseRolePrefix, job_.findings);
  }

  [[nodiscard]] std::string originalOf(const Table& table) const { return dialect_.qualified(originalSchema_, table); }

  // The locks are taken before the first query fixes the snapshot, since a table that is rewritten after that would
  // look empty. With row_security off, a policy that would hide rows is an error.
  [[nodiscard]] Statements snapshot() const {
    std::vector<std::string> tables;
    for (const Table* table : ownTables(schema_.plan)) tables.push_back(originalOf(*table));
    Statements statements{"SET TRANSACTION ISOLATION LEVEL REPEATABLE READ", "SET LOCAL row_security = off",
                          fmt::format("LOCK TABLE {} IN ACCESS SHARE MODE", join(tables, ", "))};
    append(statements, task_.sameOriginal);
    return statements;
  }

  [[nodiscard]] Statements emptyTables() const {
    Statements statements = lockOutOtherRunsSql(schema_.plan);
    const std::string isAbsent = fmt::format("to_regclass('{}') IS NULL",
                                             dialect_.qualified(schema_.name, catalogTable(CatalogTable::Database)));
    if (task_.ifPresent == IfPresent::Refuse) {
      append(statements, dialect_.failUnless(isAbsent, schema_.plan.database + " is there already; add --replace"));
    } else {
      // By the time a script runs, the old copy may have come or gone.
      const Plan& old = old_ ? *old_ : schema_.plan;
      append(statements,
             dialect_.failUnless(fmt::format("NOT {} OR NOT EXISTS ({})", isAbsent, nameClashesQuery(old, nullptr)),
                                 "the copy's schema has objects that TurboFerry did not make; remove them first"));
      append(statements, settings_.before);
      append(statements, requireRemovable(old));
      append(statements, dropMigrationSql(old));
      append(statements, oldRoles_.drop(schema_.name));
    }
    append(statements, dialect_.provideSchema(schema_.name));
    for (const Table& table : catalogTables(schema_.plan.format)) {
      if (table.kind != TableKind::Shared || connection_->hasTable(kSharedSchema, table.name)) continue;
      append(statements, dialect_.provideSchema(kSharedSchema));
      statements.push_back(dialect_.provideTable(schema_, table));
    }
    for (const Table* table : ownTables(schema_.plan)) statements.push_back(dialect_.createTable(schema_, *table));
    statements.push_back(identifyCatalogRows(schema_.name));
    return statements;
  }

  [[nodiscard]] std::string selectRows(const Table& table) const {
    // The original's roles get no rights to the copy, so it must not list them. Its chains are counted afresh.
    const bool wanted = &table != &catalogTable(CatalogTable::Role) && &table != &catalogTable(CatalogTable::Chain);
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

  // A sequence is read as it is now, whatever the snapshot, so it is at least as high as every copied row's number.
  [[nodiscard]] std::string carrySequenceOver(const std::string& sequence) const {
    const std::string next =
        fmt::format("SELECT last_value + is_called::int FROM {}", dialect_.qualified(originalSchema_, sequence));
    return fmt::format("DO $body$ BEGIN PERFORM setval('{}', ({}), false); END $body$",
                       dialect_.qualified(schema_.name, sequence),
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
      statements.push_back(carrySequenceOver(table.sequenceName));
      if (!table.placeSequenceName.empty()) statements.push_back(carrySequenceOver(table.placeSequenceName));
      append(statements, recountChains(dialect_, schema_, table, Recount::Afresh));
      append(statements, dialect_.createViews(schema_, table));
    }
    append(statements, renameCatalog(dialect_, task_.original.database, task_.copy, task_.catalogRows));
    return statements;
  }

  [[nodiscard]] Statements rights() const {
    Statements statements = rightsOnNewTables(schema_, roles_.roles);
    append(statements, settings_.after);
    return statements;
  }

  const Dialect& dialect_ = postgresqlDialect();
  CopyTask task_;
  SourceHooks hooks_;
  const Job& job_;
  std::string originalSchema_;
  const Target& destination_;
  Schema schema_;
  std::unique_ptr<Connection> source_;
  std::shared_ptr<LiveEdit> edit_;
  std::shared_ptr<Connection> connection_;
  bool isLocal_;
  CopiedRoles roles_;
  Statements roleCreation_;
  std::optional<Plan> old_;
  OldRoles oldRoles_;
  SettingsTransfer settings_;
};

}  // namespace

std::unique_ptr<Operation> PgAdministration::planCopy(CopyTask task, SourceHooks hooks, const Job& job) const {
  return std::make_unique<PgCopy>(target_, std::move(task), hooks, job);
}

}  // namespace tf
