#include "image/catalog/stored_catalog.h"

#include <algorithm>
#include <functional>
#include <map>

#include "core/base/text.h"
#include "core/plan/plan_json.h"
#include "image/mapping/plan_draft.h"
#include "rootfile/model/model_json.h"

namespace tf {
namespace {

Json readDocument(const Target& target, Connection& connection, const std::string& schema, std::string_view name) {
  const std::string sql = fmt::format("SELECT CONTENT FROM {} WHERE DOCUMENT_NAME = $1 ORDER BY PART_NO",
                                      target.dialect().qualified(schema, catalogTable(CatalogTable::Document)));
  const std::string text = join(connection.texts(sql, textRow(name)), "");
  if (text.empty() && name == kRulesDocument) return Json::object({{"text", ""}});
  return Json::parse(text, fmt::format("the {} in the catalog of {}", name, target.description()));
}

bool describesSameSets(const Model& model, const Plan& plan) {
  return std::all_of(plan.tables.begin(), plan.tables.end(), [&](const Table& table) {
    return indexOf(setOf(table)) < model.sets.size() && table.recordBytes == model.entryBytes(model.set(setOf(table)));
  });
}

}  // namespace

Schema StoredCatalog::plannedSchema() const { return {plan, upperCase(schema)}; }

std::optional<CatalogHeader> readCatalogHeader(const Target& target, Connection& connection,
                                               const std::string& schema) {
  const Table& table = catalogTable(CatalogTable::Database);
  if (!connection.hasTable(schema, table.name)) return std::nullopt;
  const std::string from = target.dialect().qualified(schema, table);
  // Only this column is sure to be there in a later format.
  const std::int64_t version = connection.integer("SELECT FORMAT_VERSION FROM " + from);
  if (version > kCatalogFormatVersion) {
    throw inputError("{} has catalog format version {}, and this TurboFerry reads up to {}; use a newer one",
                     target.description(), version, kCatalogFormatVersion);
  }
  const auto rows = connection.query("SELECT TIBASE_NAME, STATE FROM " + from, {});
  if (!rows->next()) return CatalogHeader{"", MigrationState::Unfinished};
  return CatalogHeader{std::string(rows->row()[0].text()),
                       kMigrationStateNames.find(rows->row()[1].text()).value_or(MigrationState::Unfinished)};
}

StoredCatalog readCatalog(const Target& target, Connection& connection, const std::string& schema) {
  const std::string origin = "the catalog of " + target.description();
  StoredCatalog catalog{schema, modelFromJson(readDocument(target, connection, schema, kModelDocument), origin),
                        planFromJson(readDocument(target, connection, schema, kPlanDocument))};
  catalog.plan.rulesText = readDocument(target, connection, schema, kRulesDocument)["text"].text();
  if (!describesSameSets(catalog.model, catalog.plan))
    throw inputError("{} is damaged: its model and plan differ", origin);
  return catalog;
}

std::vector<StoredCatalog> findMigrations(const Target& target, Connection& connection,
                                          const std::optional<DatabaseName>& name) {
  // A schema named for the database is read alone, so that another database's catalog cannot stand in the way.
  std::vector<std::string> schemas = target.catalogSchemas(connection);
  const std::string named = name ? lowerCase(schemaNameFor(*name, target.dialect().limits())) : "";
  if (std::find(schemas.begin(), schemas.end(), named) != schemas.end()) schemas = {named};

  std::map<std::string, CatalogHeader> headers;
  for (const std::string& schema : schemas) {
    if (const auto header = readCatalogHeader(target, connection, schema)) headers.emplace(schema, *header);
  }
  // An exact name wins even while it is unfinished, or a command that was meant for it would go to another database.
  const auto isExact = [&](const auto& entry) { return name && entry.second.database == name->text(); };
  if (std::ranges::any_of(headers, isExact)) std::erase_if(headers, std::not_fn(isExact));

  std::vector<StoredCatalog> matching;
  std::vector<std::string> others;
  bool unfinished = false;
  for (const auto& [schema, header] : headers) {
    const bool matches = !name || (header.database + ".").starts_with(name->text() + ".");
    if (header.state == MigrationState::Unfinished) {
      unfinished |= matches;
    } else if (matches) {
      matching.push_back(readCatalog(target, connection, schema));
    } else {
      others.push_back(header.database);
    }
  }
  if (!matching.empty()) return matching;
  const std::string where = target.description();
  if (unfinished) throw inputError("{} holds only an unfinished migration; finish it with otmigrate --resume", where);
  if (!name || others.empty()) throw inputError("{} holds no migration{}", where, name ? " of " + name->text() : "");
  throw inputError("{} holds no migration of {}, only of {}", where, name->text(), join(others, ", "));
}

StoredCatalog onlyMigration(const Target& target, std::vector<StoredCatalog> migrations) {
  if (migrations.size() == 1) return std::move(migrations[0]);
  std::vector<std::string> names(migrations.size());
  std::transform(migrations.begin(), migrations.end(), names.begin(), [](const auto& m) { return m.plan.database; });
  throw usageError("{} holds {}; choose one by name", target.description(), join(names, ", "));
}

Error alreadyHolds(const Target& target, const std::string& database) {
  return usageError("{} already holds {}; add --replace to replace it", target.description(), database);
}

Error wouldHarm(const Target& target, const std::vector<std::string>& objects) {
  return usageError("{} has objects that TurboFerry did not make, and will not drop; save and remove them first:\n  {}",
                    target.description(), join(objects, "\n  "));
}

}  // namespace tf
