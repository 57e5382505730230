#include "image/housekeeping/copied_roles.h"

#include "core/base/text.h"
#include "core/dialects/postgresql_roles.h"
#include "image/mapping/class_roles.h"
#include "image/migration/class_security.h"

namespace tf {
namespace {

constexpr FindingKind kPasswordUnknown{"role-without-password", Severity::Warning};

std::string prefixOf(const Role& role, const Plan& plan) {
  const std::string rest = fmt::format("{}_{}", plan.schema, role.number);
  return role.name.ends_with(rest) ? role.name.substr(0, role.name.size() - rest.size()) : "";
}

// Only a superuser may read it. Unlike an MD5 hash, it does not depend on the role's name.
std::optional<Secret> verifierOf(Connection& connection, const Role& role) {
  if (sendsPlainPasswords()) return {};
  if (connection.integer("SELECT has_table_privilege('pg_catalog.pg_authid', 'SELECT')::int") == 0) return {};
  const std::vector<std::string> found =
      connection.texts("SELECT rolpassword FROM pg_catalog.pg_authid WHERE rolname = $1 AND rolpassword LIKE 'SCRAM-%'",
                       textRow(lowerCase(role.name)));
  return found.empty() ? std::nullopt : std::optional(Secret(found[0]));
}

bool isShutOut(Connection& connection, const Role& role) {
  return connection.integer("SELECT count(*) FROM pg_catalog.pg_roles WHERE rolname = $1 AND NOT rolcanlogin",
                            textRow(lowerCase(role.name))) > 0;
}

}  // namespace

CopiedRoles copiedRoles(Connection& connection, const CopyTask& task) {
  const Dialect& dialect = postgresqlDialect();
  const std::vector<Role> originals = storedRoles(connection, dialect, task.original);
  if (originals.empty()) return {};
  Model model = task.copy.model;
  for (const Role& role : originals) {
    const auto user = static_cast<UserClass>(role.number);
    const auto known = task.options.passwords.find(user);
    model.passwords[user] = known != task.options.passwords.end() ? known->second : Secret();
  }
  const std::string& given = task.options.rolePrefix;
  CopiedRoles copied{planRoles(model, task.copy.plan, dialect.limits(),
                               given.empty() ? prefixOf(originals[0], task.original.plan) : given)};

  std::vector<std::string> withoutPassword;
  for (std::size_t i = 0; i < originals.size(); ++i) {
    const Role& role = copied.roles.at(i);
    append(copied.creation, dialect.provideRole({task.copy.plan, task.copy.schema}, role, ""));
    if (isShutOut(connection, originals[i])) copied.creation.push_back(fmt::format("ALTER ROLE {} NOLOGIN", role.name));
    if (!role.password.empty()) continue;
    const std::optional<Secret> verifier = verifierOf(connection, originals[i]);
    if (verifier) append(copied.creation, setRolePassword(role, *verifier));
    if (!verifier) withoutPassword.push_back(role.name);
  }
  if (!withoutPassword.empty()) {
    task.job.findings.add({kPasswordUnknown,
                           {},
                           fmt::format("the catalog has only digests of the passwords, so these roles have none: {}; "
                                       "give the TI file with -t, or set them with tigensec",
                                       join(withoutPassword, ", "))});
  }
  return copied;
}

}  // namespace tf
