// On PostgreSQL a purge is a list of statements, which a script can hold. They are one transaction unless the server
// has too few locks for that.
#include <algorithm>

#include "core/base/text.h"
#include "core/dialects/postgresql_replication.h"
#include "core/dialects/sections.h"
#include "core/engines/postgresql/pg_objects.h"
#include "core/engines/postgresql/pg_stepwise_drop.h"
#include "image/emulator/locks/sole_use.h"
#include "image/housekeeping/catalog_sql.h"
#include "image/housekeeping/purge_engines.h"
#include "image/housekeeping/server_removal.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

class ServerPurge final : public Purge {
 public:
  ServerPurge(const Target& target, const std::optional<DatabaseName>& name, Findings& findings)
      : target_(target), edit_(target.edit()), connection_(edit_, &edit_->connection()) {
    const std::map<std::string, CatalogHeader> headers = readHeaders(name);
    std::set<std::string> held;
    for (const auto& [schema, header] : headers) held.insert(header.database);
    plan_.database = chooseToPurge(target, held, name);

    // A schema that was renamed still has its old name, and so may share it with another.
    std::vector<std::string> places;
    for (const auto& [schema, header] : headers) {
      if (header.database != plan_.database) continue;
      if (!schema.ends_with(kUnfinishedSuffix)) places.push_back(schema);
      if (schema.ends_with(kUnfinishedSuffix)) unfinished_ = schema;
    }
    if (places.empty()) {
      plan_.schema = upperCase(unfinished_.substr(0, unfinished_.size() - kUnfinishedSuffix.size()));
      removeUnfinished();
    } else {
      const std::string schema = choosePlace(places);
      planRemoval(readCatalogToPurge(target, *connection_, schema, headers.at(schema)), places.size() == 1);
      roles_.warn(findings);
    }
  }

  [[nodiscard]] PurgeOutline outline() const override {
    return {plan_.database, plan_.tables.size(), unfinished_, roles_.unused, roles_.inUse};
  }

  void run() override {
    const SoleUse soleUse(target_, connection_, plan_);
    Transaction transaction(*connection_, Intent::Write);
    connection_->executeAll(statements());
    transaction.commit();
  }

  [[nodiscard]] std::vector<std::string> writeScripts(const ScriptRequest& request) const override {
    ScriptSet files = request.files(kPurgeScriptLead, target_.dialect(), plan_);
    const std::string purpose = fmt::format("Removes {}, with its roles and catalog rows.", plan_.database);
    files.add(".SQL", formatScript(target_.dialect(), purpose, statements()));
    files.addShellScript(".EXECUTE", purpose, files.locate("purge", ".SQL") + "run_sql \"$purge\"\n");
    return files.write();
  }

 private:
  [[nodiscard]] std::string usualSchema(const DatabaseName& name) const {
    return lowerCase(schemaNameFor(name, target_.dialect().limits()));
  }

  // Another database's catalog, which may be of a newer format, does not stand in the way of a named one.
  [[nodiscard]] std::map<std::string, CatalogHeader> readHeaders(const std::optional<DatabaseName>& name) const {
    std::map<std::string, CatalogHeader> headers;
    for (const std::string& schema : target_.catalogSchemas(*connection_)) {
      try {
        if (const auto header = readCatalogHeader(target_, *connection_, schema)) headers.emplace(schema, *header);
      } catch (const Error&) {
        if (!name || schema == usualSchema(*name)) throw;
      }
    }
    return headers;
  }

  [[nodiscard]] std::string choosePlace(const std::vector<std::string>& places) const {
    if (places.size() == 1) return places[0];
    std::string usual = usualSchema(DatabaseName::parse(plan_.database));
    if (std::ranges::count(places, usual) > 0) return usual;
    throw usageError("the schemas {} all hold {}; rename the one to purge to {}", join(places, ", "), plan_.database,
                     usual);
  }

  void planRemoval(const StoredCatalog& catalog, bool ownsSharedRows) {
    const Dialect& dialect = target_.dialect();
    plan_ = planInPlace(catalog);
    const std::vector<std::string> others = othersObjectsIn(*connection_, plan_);
    if (!others.empty()) throw wouldHarm(target_, others);
    roles_ = classRolesOf(*connection_, catalog);
    removal_ = requireDatabase(dialect, plan_);
    append(removal_, requireRemovable(plan_));
    removeUnfinished();
    const bool inSteps = needsStepwiseDrop(*connection_, plan_.schema);
    append(removal_, inSteps ? setAside(plan_, unfinishedSchemaOf(plan_)) : dropMigrationSql(plan_));
    removal_.push_back(fmt::format("DROP SCHEMA {} RESTRICT", plan_.schema));
    if (ownsSharedRows && connection_->hasTable(kSharedSchema, catalogTable(CatalogTable::Set).name)) {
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
    append(removal_, claimSchema(plan_));
  }

  [[nodiscard]] Statements statements() const {
    Statements all = claimSchema(plan_);
    append(all, removal_);
    return all;
  }

  const Target& target_;
  std::shared_ptr<LiveEdit> edit_;
  std::shared_ptr<Connection> connection_;
  Plan plan_;
  std::string unfinished_;
  OldRoles roles_;
  Statements removal_;
};

}  // namespace

std::unique_ptr<Purge> planServerPurge(const Target& target, const std::optional<DatabaseName>& name,
                                       Findings& findings) {
  return std::make_unique<ServerPurge>(target, name, findings);
}

}  // namespace tf
