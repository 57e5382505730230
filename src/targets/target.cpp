#include "targets/target.h"

#include <cstdlib>

#include "base/error.h"
#include "base/secret.h"
#include "base/text.h"
#include "targets/postgresql/pg_target.h"
#include "targets/sqlite/sqlite_target.h"

namespace tf {
namespace {

constexpr std::string_view kSchemeEnd = "://";

// Taken for a file name, a mistyped URL would quietly become a SQLite database.
bool resemblesServerAddress(const std::string& address) {
  const std::string lower = lowerCase(address);
  return lower.find(kSchemeEnd) != std::string::npos || lower.starts_with("postgresql:") ||
         lower.starts_with("postgres:") || lower.starts_with("host=") || lower.starts_with("dbname=");
}

}  // namespace

std::unique_ptr<Target> makeTarget(const std::string& address) {
  if (address.empty()) throw usageError("the target is empty; give a SQLite file or a postgresql:// URL");
  if (!resemblesServerAddress(address)) return makeSqliteTarget(address);
  const std::size_t schemeEnd = address.find(kSchemeEnd);
  const std::string scheme = lowerCase(address.substr(0, schemeEnd));
  if (scheme == "postgresql" || scheme == "postgres") return makePostgresqlTarget(scheme + address.substr(schemeEnd));
  throw usageError("{} is neither a SQLite file nor a postgresql:// URL", withoutPassword(address));
}

std::string givenOrUsualTarget(const std::string& given) {
  const char* variable = std::getenv("OT_TARGET");
  return given.empty() && variable != nullptr ? variable : given;
}

bool isTargetAddress(const std::string& address) { return resemblesServerAddress(address) || isSqliteFile(address); }

}  // namespace tf
