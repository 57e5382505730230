// PostgreSQL refuses to change the rows of a published table that has neither a primary key nor a replica identity.
#pragma once

#include <string>
#include <string_view>

namespace tf {

// A query for the `oid` and `relowner` of each such table in the schema's catalog and the shared one.
std::string unidentifiedCatalogTables(std::string_view schema);
// A condition: the database has a publication that may stand in the way.
inline constexpr std::string_view kChangesArePublished =
    "EXISTS (SELECT FROM pg_catalog.pg_publication WHERE pubupdate OR pubdelete)";

// Gives them an identity, as far as the logon owns them. That shuts readers out until the transaction ends, so a table
// that this transaction did not make is left alone unless the database has a publication.
std::string identifyCatalogRows(std::string_view schema);

}  // namespace tf
