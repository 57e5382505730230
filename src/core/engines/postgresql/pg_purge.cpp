// On PostgreSQL a purge is a list of statements, which a script can hold. They are one transaction unless the server
// has too few locks for that.
#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/postgresql_replication.h"
#include "core/dialects/sections.h"
#include "core/engines/postgresql/pg_administration.h"
#include "core/engines/postgresql/pg_live_edit.h"
#include "core/engines/postgresql/pg_objects.h"
#include "core/engines/postgresql/pg_roles.h"
#include "core/plan/names.h"
#include "core/target/catalog_sql.h"

namespace tf {
namespace {

class PgPurge final : public Operation {
 public:
  PgPurge(const Target& target, const std::string& name, SourceHooks hooks, Findings& findings)
      : target_(target),
        hooks_(hooks),
        edit_(editPostgresql(target.connect(Intent::Write))),
        connection_(edit_, &edit_->connection()) {
    const std::map<std::string, CatalogHeader> headers = readHeaders(name);
    std::set<std::string> held;
    for (const auto& [schema, header] : headers) held.insert(header.database);
    plan_.database = chooseToPurge(target, held, name);

    // The catalog in a renamed schema keeps its database's name, so several schemas may hold that name.
    std::vector<std::string> schemas;
    for (const auto& [schema, header] : headers) {
      if (header.database != plan_.database) continue;
      if (!schema.ends_with(kUnfinishedSuffix)) schemas.push_back(schema);
      if (schema.ends_with(kUnfinishedSuffix)) unfinished_ = schema;
    }
    if (schemas.empty()) {
      plan_.schema = upperCase(unfinished_.substr(0, unfinished_.size() - kUnfinishedSuffix.size()));
      removeUnfinished();
    } else {
      planRemoval(headers.at(chooseSchema(schemas)), schemas.size() == 1);
      roles_.warn(findings);
    }
  }

  [[nodiscard]] Outline outline() const override {
    return {plan_.database, target_.description(), "", plan_.tables.size(), roles_.unused, roles_.inUse, unfinished_};
  }

  void run() override {
    const auto soleUse = hooks_.shutOutPrograms(target_, connection_, plan_);
    Transaction transaction(*connection_, Intent::Write);
    connection_->executeAll(statements());
    transaction.commit();
  }

  [[nodiscard]] ShellScript script(const std::string& /*stem*/) const override {
    const std::string purpose = fmt::format("Removes {}, with its roles and catalog rows.", plan_.database);
    return {purpose,
            {{".SQL", formatScript(target_.dialect(), purpose, statements()), "purge"}},
            "",
            "run_sql \"$purge\"\n"};
  }

 private:
  [[nodiscard]] std::string usualSchema(const std::string& name) const {
    return lowerCase(schemaNameFor(name, target_.dialect().limits()));
  }

  // Another database's catalog, which may be of a newer format, does not stand in the way of a named one.
  [[nodiscard]] std::map<std::string, CatalogHeader> readHeaders(const std::string& name) const {
    std::map<std::string, CatalogHeader> headers;
    for (const std::string& schema : target_.catalogSchemas(*connection_)) {
      try {
        if (const auto header = Catalog(target_, *connection_, schema).header()) headers.emplace(schema, *header);
      } catch (const Error&) {
        if (name.empty() || schema == usualSchema(name)) throw;
      }
    }
    return headers;
  }

  [[nodiscard]] std::string chooseSchema(const std::vector<std::string>& schemas) const {
    if (schemas.size() == 1) return schemas[0];
    std::string usual = usualSchema(plan_.database);
    if (std::ranges::count(schemas, usual) > 0) return usual;
    throw usageError("the schemas {} all hold {}; rename the one to purge to {}", join(schemas, ", "), plan_.database,
                     usual);
  }

  void planRemoval(const CatalogHeader& header, bool ownsSharedRows) {
    const Dialect& dialect = target_.dialect();
    const Plan stored = planToRemove(target_, *connection_, header, hooks_);
    plan_ = planInPlace(stored, header.schema);
    const std::vector<std::string> others = othersObjectsIn(*connection_, plan_);
    if (!others.empty()) throw wouldHarm(target_, others);
    roles_ = classRolesOf(*connection_, {stored, header.schema});
    removal_ = requireDatabase(dialect, plan_);
    append(removal_, requireRemovable(plan_));
    removeUnfinished();
    const bool inSteps = needsStepwiseDrop(*connection_, plan_.schema);
    append(removal_, inSteps ? setAside(plan_, unfinishedSchemaOf(plan_)) : dropMigrationSql(plan_));
    removal_.push_back(fmt::format("DROP SCHEMA {} RESTRICT", plan_.schema));
    if (ownsSharedRows && Catalog(target_, *connection_, header.schema).has(CatalogTable::Set)) {
      removal_.push_back(identifyCatalogRows(plan_.schema));
      append(removal_, deleteSharedRows(dialect, plan_.database));
    }
    if (inSteps) dropInSteps(unfinishedSchemaOf(plan_));
    append(removal_, roles_.drop(plan_.schema));
  }

  void removeUnfinished() {
    if (unfinished_.empty()) return;
    if (needsStepwiseDrop(*connection_, unfinished_)) return dropInSteps(unfinished_);
    append(removal_, dropSchemaAndTablesSql(unfinished_));
  }

  void dropInSteps(const std::string& schema) {
    append(removal_, {"COMMIT", dropUnfinishedSchema(schema), "BEGIN"});
    append(removal_, lockOutOtherRunsSql(plan_));
  }

  [[nodiscard]] Statements statements() const {
    Statements all = lockOutOtherRunsSql(plan_);
    append(all, removal_);
    return all;
  }

  const Target& target_;
  SourceHooks hooks_;
  std::shared_ptr<LiveEdit> edit_;
  std::shared_ptr<Connection> connection_;
  Plan plan_;
  std::string unfinished_;
  OldRoles roles_;
  Statements removal_;
};

}  // namespace

std::unique_ptr<Operation> PgAdministration::planPurge(const std::string& name, SourceHooks hooks,
                                                       Findings& findings) const {
  return std::make_unique<PgPurge>(target_, name, hooks, findings);
}

}  // namespace tf
