// Chooses the engine that an address names.
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/engines/postgresql/pg_target.h"
#include "core/engines/sqlite/sqlite_target.h"
#include "core/target/server_url.h"
#include "core/target/target.h"

namespace tf {

std::unique_ptr<Target> makeTarget(const std::string& address) {
  if (address.empty()) throw usageError("the target is empty; give a SQLite file or a postgresql:// URL");
  if (!resemblesServerAddress(address)) return makeSqliteTarget(address);
  if (!isPostgresqlUrl(address))
    throw usageError("{} is neither a SQLite file nor a postgresql:// URL", describeUrl(address));
  const std::string_view scheme = UrlParts(address).scheme;
  return makePostgresqlTarget(lowerCase(scheme) + address.substr(scheme.size()));
}

bool isTargetAddress(const std::string& address) { return resemblesServerAddress(address) || isSqliteFile(address); }

const Dialect* dialectOfAddress(const std::string& address) {
  if (isSqliteFile(address)) return &sqliteDialect();
  const std::optional<UrlSettings> settings = parseUrl(address);
  return isPostgresqlUrl(address) || (settings && !settings->empty()) ? &postgresqlDialect() : nullptr;
}

}  // namespace tf
