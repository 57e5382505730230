#include "targets/catalog_update.h"

#include "base/text.h"
#include "relational/catalog_rows.h"
#include "relational/password_digest.h"

namespace tf {

Site liveSiteOf(const StoredCatalog& catalog) {
  return {catalog.plan, lowerCase(catalog.plan.schema) == catalog.schema ? catalog.plan.schema : catalog.schema};
}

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

bool holdsPasswordsOf(const Model& model, Connection& connection, const Dialect& dialect, const std::string& schema) {
  const auto rows = connection.query(
      "SELECT CLASS_NO, SALT, DIGEST FROM " + dialect.qualified(schema, catalogTable(CatalogTable::Password)), {});
  std::size_t matched = 0;
  for (; rows->next(); ++matched) {
    const Row row = rows->row();
    const auto user = static_cast<UserClass>(row[0].integer());
    const auto password = model.passwords.find(user);
    if (password == model.passwords.end() ||
        !sameBytes(StretchedPassword(password->second, row[1].bytes()).digestFor(user), row[2].bytes()))
      return false;
  }
  return matched == model.passwords.size();
}

}  // namespace tf
