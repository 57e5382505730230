#include "image/emulator/store/sql_catalog.h"

#include "core/base/text.h"
#include "core/plan/password_digest.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

bool beginsWithParts(const std::string& name, const std::string& parts) {
  return (name + ".").starts_with(parts + ".");
}

}  // namespace

StoredCatalog migrationNamed(const Target& target, Connection& connection, const DatabaseName& name) {
  std::vector<std::string> schemas = target.catalogSchemas(connection);
  // A schema named for the database is read alone, so that another database's catalog cannot stand in the way.
  const std::string named = lowerCase(schemaNameFor(name, target.dialect().limits()));
  if (std::ranges::count(schemas, named) > 0) schemas = {named};

  std::vector<std::string> exact;
  std::vector<std::string> related;
  std::vector<std::string> relatedNames;
  for (const std::string& schema : schemas) {
    const std::optional<CatalogHeader> header = readCatalogHeader(target, connection, schema);
    if (!header || header->state != MigrationState::Complete) continue;
    if (!beginsWithParts(header->database, name.text()) && !beginsWithParts(name.text(), header->database)) continue;
    if (header->database == name.text()) exact.push_back(schema);
    related.push_back(schema);
    relatedNames.push_back(header->database);
  }
  if (exact.size() == 1) return readCatalog(target, connection, exact[0]);
  if (related.size() == 1) return readCatalog(target, connection, related[0]);
  // This says why there is none.
  if (related.empty()) return onlyMigration(target, findMigrations(target, connection, name));
  throw usageError("{} could be any of {} in {}; give its full name", name.text(), join(relatedNames, ", "),
                   target.description());
}

bool isClassPassword(const Secret& password) { return !trimmed(password.reveal()).empty() && password.reveal() != ";"; }

void requireKnownScheme(const Target& target, std::string_view scheme) {
  if (scheme == kPasswordScheme) return;
  throw inputError("{} has passwords in the scheme {}, which this TurboFerry does not know; use a newer one",
                   target.description(), printable(scheme));
}

UserClass classByDigest(const SqlBase& base, const Secret& password) {
  if (!isClassPassword(password)) return {};
  const auto rows = base.connection->query(
      fmt::format("SELECT CLASS_NO, SCHEME, SALT, DIGEST FROM {} WHERE CLASS_NO BETWEEN 1 AND {} ORDER BY 1 DESC",
                  base.target->dialect().qualified(base.catalog.schema, catalogTable(CatalogTable::Password)),
                  kUserClasses - 1),
      {});
  ByteBuffer salt;
  std::optional<StretchedPassword> stretched;
  while (rows->next()) {
    const Row row = rows->row();
    requireKnownScheme(*base.target, row[1].text());
    if (!stretched || !sameBytes(salt, row[2].bytes())) {
      salt = copyOf(row[2].bytes());
      stretched.emplace(password, salt);
    }
    const auto user = static_cast<UserClass>(row[0].integer());
    if (sameBytes(stretched->digestFor(user), row[3].bytes())) return user;
  }
  return {};
}

}  // namespace tf
