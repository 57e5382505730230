#include "image/catalog/stored_catalog.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/plan/password_digest.h"
#include "image/mapping/catalog_rows.h"
#include "image/mapping/plan_draft.h"
#include "rootfile/model/model_json.h"

namespace tf {
namespace {

bool describesSameSets(const Model& model, const Plan& plan) {
  return std::all_of(plan.tables.begin(), plan.tables.end(), [&](const Table& table) {
    return indexOf(setOf(table)) < model.sets.size() && table.recordBytes == model.entryBytes(model.set(setOf(table)));
  });
}

}  // namespace

Schema StoredCatalog::plannedSchema() const { return {plan, upperCase(schema)}; }

StoredCatalog readCatalog(const Target& target, Connection& connection, const std::string& schema) {
  const std::string origin = "the catalog of " + target.description();
  CatalogContents contents = Catalog(target, connection, schema).contents();
  StoredCatalog catalog{schema, modelFromJson(contents.model, origin), std::move(contents.plan)};
  if (!describesSameSets(catalog.model, catalog.plan))
    throw inputError("{} is damaged: its model and plan differ", origin);
  return catalog;
}

void storeCatalog(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog) {
  Catalog(dialect, connection, catalog.schema).store(catalog.plan, catalogRowsOf(catalog.model));
}

std::vector<CatalogHeader> listMigrationsFor(const Target& target, Connection& connection,
                                             const std::optional<DatabaseName>& name) {
  return listMigrations(target, connection, name ? schemaNameFor(*name, target.dialect().limits()) : "");
}

std::vector<StoredCatalog> findMigrations(const Target& target, Connection& connection,
                                          const std::optional<DatabaseName>& name) {
  const std::vector<CatalogHeader> all = listMigrationsFor(target, connection, name);
  // An exact name wins even while it is unfinished, or a command that was meant for it would go to another database.
  const std::vector<CatalogHeader> named = name ? migrationsNamed(all, name->text(), NameMatch::Shorter) : all;
  std::vector<StoredCatalog> matching;
  for (const CatalogHeader& header : named) {
    if (header.isComplete()) matching.push_back(readCatalog(target, connection, header.schema));
  }
  if (!matching.empty()) return matching;
  const std::string where = target.description();
  if (!named.empty())
    throw inputError("{} holds only an unfinished migration; finish it with otmigrate --resume", where);
  std::vector<std::string> others;
  for (const CatalogHeader& header : all) {
    if (header.isComplete()) others.push_back(header.database);
  }
  if (!name || others.empty()) throw inputError("{} holds no migration{}", where, name ? " of " + name->text() : "");
  throw inputError("{} holds no migration of {}, only of {}", where, name->text(), join(others, ", "));
}

StoredCatalog onlyMigration(const Target& target, std::vector<StoredCatalog> migrations) {
  if (migrations.size() == 1) return std::move(migrations[0]);
  std::vector<std::string> names(migrations.size());
  std::transform(migrations.begin(), migrations.end(), names.begin(), [](const auto& m) { return m.plan.database; });
  throw usageError("{} holds {}; choose one by name", target.description(), join(names, ", "));
}

StoredCatalog migrationOf(const Target& target, std::vector<StoredCatalog> migrations, const Model& model,
                          const DatabaseName& name) {
  for (StoredCatalog& migration : migrations) {
    if (migration.plan.database == name.text()) return std::move(migration);
  }
  const std::string first = migrations.at(0).plan.database;
  std::erase_if(migrations, [&](const StoredCatalog& migration) { return migration.model.name != model.name; });
  if (migrations.empty())
    throw usageError("{} holds no migration of {}; to sync {}, give its --name", target.description(), model.name,
                     first);
  return onlyMigration(target, std::move(migrations));
}

Passwords comparablePasswords(const Model& known, Connection& connection, const Dialect& dialect,
                              const std::string& schema) {
  Passwords passwords;
  for (const StoredPassword& stored : Catalog(dialect, connection, schema).passwords(kUserClasses)) {
    const auto user = static_cast<UserClass>(stored.number);
    const auto given = known.passwords.find(user);
    const bool matches = given != known.passwords.end() &&
                         sameBytes(StretchedPassword(given->second, stored.salt).digestFor(user), stored.digest);
    passwords[user] = matches ? given->second : Secret("longer than any password");
  }
  return passwords;
}

}  // namespace tf
