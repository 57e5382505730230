// A purge on each engine, and what the two share.
#pragma once

#include <set>

#include "image/housekeeping/purge.h"

namespace tf {

inline constexpr std::string_view kPurgeScriptLead = "OTPurgeDB";

std::unique_ptr<Purge> planFilePurge(const Target& target, const std::optional<DatabaseName>& name);
std::unique_ptr<Purge> planServerPurge(const Target& target, const std::optional<DatabaseName>& name,
                                       Findings& findings);

// The one of the target's databases that is meant.
std::string chooseToPurge(const Target& target, const std::set<std::string>& held,
                          const std::optional<DatabaseName>& name);
// A build that stopped early may have left no plan, and then only the catalog's own tables are known.
StoredCatalog readCatalogToPurge(const Target& target, Connection& connection, const std::string& schema,
                                 const CatalogHeader& header);
// Fails unless the catalog has this database's name.
Statements requireDatabase(const Dialect& dialect, const Plan& plan);

}  // namespace tf
