#include "image/catalog/catalog_update.h"

#include "core/base/text.h"
#include "image/mapping/catalog_rows.h"
#include "image/mapping/password_digest.h"

namespace tf {

void storeCatalog(Connection& connection, const Dialect& dialect, const StoredCatalog& catalog) {
  for (const auto which : {CatalogTable::Document, CatalogTable::Set, CatalogTable::SetField, CatalogTable::SetKey}) {
    const std::string name = dialect.qualified(catalog.schema, catalogTable(which));
    if (which == CatalogTable::Document) {
      connection.execute(fmt::format("DELETE FROM {} WHERE DOCUMENT_NAME IN ($1, $2, $3, $4)", name),
                         textRow(kModelDocument, kPlanDocument, kRulesDocument, kViewsDocument));
    } else {
      connection.execute(fmt::format("DELETE FROM {} WHERE TIBASE_NAME = $1", name), textRow(catalog.plan.database));
    }
    const std::unique_ptr<RowWriter> writer = connection.bulkLoad(name, catalogTable(which), TableAge::Existing);
    writeCatalogRows(which, catalog.model, catalog.plan, *writer);
    writer->finish();
  }
}

Passwords comparablePasswords(const Model& known, Connection& connection, const Dialect& dialect,
                              const std::string& schema) {
  Passwords passwords;
  for (const auto rows =
           connection.query(fmt::format("SELECT CLASS_NO, SALT, DIGEST FROM {} WHERE CLASS_NO > 0 AND CLASS_NO < {}",
                                        dialect.qualified(schema, catalogTable(CatalogTable::Password)), kUserClasses),
                            {});
       rows->next();) {
    const Row row = rows->row();
    const auto user = static_cast<UserClass>(row[0].integer());
    const auto given = known.passwords.find(user);
    const bool matches = given != known.passwords.end() &&
                         sameBytes(StretchedPassword(given->second, row[1].bytes()).digestFor(user), row[2].bytes());
    passwords[user] = matches ? given->second : Secret("longer than any password");
  }
  return passwords;
}

}  // namespace tf
