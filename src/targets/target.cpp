#include "targets/target.h"

#include <cstdlib>

#include "base/error.h"
#include "base/text.h"
#include "targets/postgresql/pg_target.h"
#include "targets/server_url.h"
#include "targets/sqlite/sqlite_target.h"

namespace tf {

std::unique_ptr<Target> makeTarget(const std::string& address) {
  if (address.empty()) throw usageError("the target is empty; give a SQLite file or a postgresql:// URL");
  if (!resemblesServerAddress(address)) return makeSqliteTarget(address);
  if (!isPostgresqlUrl(address))
    throw usageError("{} is neither a SQLite file nor a postgresql:// URL", describeUrl(address));
  const std::string_view scheme = UrlParts(address).scheme;
  return makePostgresqlTarget(lowerCase(scheme) + address.substr(scheme.size()));
}

std::string givenOrUsualTarget(const std::string& given) {
  const char* variable = std::getenv("OT_TARGET");
  return given.empty() && variable != nullptr ? variable : given;
}

bool isTargetAddress(const std::string& address) { return resemblesServerAddress(address) || isSqliteFile(address); }

}  // namespace tf
