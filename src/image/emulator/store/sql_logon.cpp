#include "image/emulator/store/sql_logon.h"

#include <cstdlib>

#include "core/base/text.h"
#include "core/dialects/upkeep_function.h"
#include "core/engines/postgresql/pg_ping.h"
#include "core/plan/password_digest.h"
#include "core/target/logon.h"
#include "core/target/target_failure.h"
#include "image/emulator/config/trace.h"
#include "image/emulator/store/sql_catalog.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

bool mayUseCatalogTable(const SqlBase& base, CatalogTable table, std::string_view privilege) {
  return base.connection->integer(
             "SELECT has_table_privilege($1::text, $2)::int",
             textRow(postgresqlDialect().qualified(base.catalog.schema, catalogTable(table)), privilege)) != 0;
}

bool mayCallUpkeep(const SqlBase& base) {
  return base.connection->integer("SELECT has_function_privilege(to_regprocedure($1), 'EXECUTE')::int",
                                  textRow(upkeepFunctionIn(base.catalog.schema))) != 0;
}

bool ownsSchema(const SqlBase& base) {
  return base.connection->integer(
             "SELECT count(*) FROM pg_catalog.pg_namespace "
             "WHERE nspname = $1 AND pg_get_userbyid(nspowner) = current_user",
             textRow(base.catalog.schema)) > 0;
}

std::unique_ptr<SqlBase> connectedTo(const BaseConfig& config, const std::string& url) {
  auto base = std::make_unique<SqlBase>();
  base->target = makeTarget(url);
  base->connection = traced(base->target->connect(Intent::Write), config.database.text(), config.slowTransaction);
  return base;
}

std::unique_ptr<SqlBase> connectedAs(const BaseConfig& config, const std::string& role, const Secret& password) {
  return connectedTo(config, withLogon(config.target.reveal(), Logon{role, password}));
}

void findMigration(SqlBase& base, const DatabaseName& name) {
  base.catalog = migrationNamed(*base.target, *base.connection, name);
  // Two URLs can spell one database in different ways.
  base.storage =
      base.connection->texts("SELECT concat(extract(epoch FROM pg_postmaster_start_time()), ' ', current_database())")
          .at(0);
  base.logon = base.connection->texts("SELECT current_user::text").at(0);
  base.needsUpkeepFunction = !mayUseCatalogTable(base, CatalogTable::Kept, "INSERT") && mayCallUpkeep(base);
}

// Any logon may list the server's roles.
std::vector<std::string> listedClassRoles(Connection& connection, const DatabaseName& name) {
  return connection.texts(
      "SELECT rolname::text FROM pg_catalog.pg_roles r, substring(shobj_description(r.oid, 'pg_authid') FROM "
      "'^' || $1 || '(.*)') AS s (home) WHERE starts_with(home || '_', $2 || '_') OR starts_with($2 || '_', home || "
      "'_') "
      "ORDER BY home <> $2, rolname",
      textRow(kClassRoleMark, schemaNameFor(name, postgresqlDialect().limits())));
}

// With no logon at all, nothing says which classes have roles.
std::vector<std::string> possibleClassRoles(const DatabaseName& name) {
  const char* prefix = std::getenv("OT_ROLE_PREFIX");
  std::vector<std::string> schemas;
  for (std::string parts = name.text(); !parts.empty();
       parts.resize(parts.find('.') == std::string::npos ? 0 : parts.rfind('.')))
    schemas.push_back(schemaNameFor(DatabaseName::parse(parts), postgresqlDialect().limits()));
  std::vector<std::string> roles;
  for (const std::string& schema : schemas) {
    for (std::size_t user = 1; user < kUserClasses; ++user)
      roles.push_back(lowerCase(fmt::format("{}{}_{}", prefix == nullptr ? "" : prefix, schema, user)));
  }
  return roles;
}

// `failure` is why the target's own logon does not reach the migration.
std::unique_ptr<SqlBase> reachAsAnyOf(const std::vector<std::string>& roles, const BaseConfig& config,
                                      const Secret& password, const Error& failure) {
  bool refusedAll = !roles.empty();
  for (const std::string& role : roles) {
    try {
      std::unique_ptr<SqlBase> base = connectedAs(config, role, password);
      findMigration(*base, config.database);
      return base;
    } catch (const Error& error) {
      refusedAll &= hasCause(error, TargetFailure::Cause::LogonRefused);
    }
  }
  if (!refusedAll) throw failure;
  throw Refusal(ConditionWord::BadPassword,
                fmt::format("no class role of {} takes the password, and {}", config.database.text(), failure.what()));
}

std::unique_ptr<SqlBase> reachMigration(const BaseConfig& config, const Secret& password) {
  std::unique_ptr<SqlBase> base;
  try {
    base = connectedTo(config, config.target.reveal());
    findMigration(*base, config.database);
    return base;
  } catch (const Error& failure) {
    if (!isClassPassword(password) || failure.code() == ExitCode::Usage || (!base && !serverAnswers(config.target)))
      throw;
    return reachAsAnyOf(
        base ? listedClassRoles(*base->connection, config.database) : possibleClassRoles(config.database), config,
        password, failure);
  }
}

struct ClassAndRole {
  UserClass user{};
  std::string role;
};

// That a role could log on proves nothing, since a server may trust its clients.
ClassAndRole classByUpkeep(const SqlBase& base, const Secret& password) {
  const auto ask = [&](std::string_view task, Bytes bytes) {
    const std::array<Cell, kUpkeepArguments + 1> arguments{
        {{}, {}, {}, {}, {}, Cell::ofBinary(bytes), Cell::ofText(task)}};
    const std::string answer = base.connection->texts(upkeepCall(base.catalog.schema), arguments).at(0);
    return std::pair(answer.substr(0, answer.find(' ')), answer.substr(answer.find(' ') + 1));
  };
  const auto [scheme, salt] = ask(kSaltTask, {});
  if (scheme.empty()) return {};
  requireKnownScheme(*base.target, scheme);
  const StretchedPassword stretched(password, fromHex(salt));
  std::string digests;
  for (std::size_t user = 0; user < kUserClasses; ++user)
    digests += asText(stretched.digestFor(static_cast<UserClass>(user)));
  const auto [user, role] = ask(kClassTask, asBytes(digests));
  return user.empty() ? ClassAndRole() : ClassAndRole{static_cast<UserClass>(std::stoi(user)), lowerCase(role)};
}

}  // namespace

std::unique_ptr<SqlBase> logOnToServer(const BaseConfig& config, const Secret& password) {
  std::unique_ptr<SqlBase> base = reachMigration(config, password);
  if (!isClassPassword(password)) {
    if (password.reveal() == ";" && ownsSchema(*base)) base->user = kCreatorClass;
    return base;
  }
  if (mayUseCatalogTable(*base, CatalogTable::Password, "SELECT")) {
    base->user = classByDigest(*base, password);
    return base;
  }
  if (!mayCallUpkeep(*base)) {
    throw inputError(
        "{} may not check the class passwords of {}; run tigensec's script again, or grant it SELECT on OT_PASSWORD",
        base->logon, base->catalog.plan.database);
  }
  const ClassAndRole found = classByUpkeep(*base, password);
  if (!found.role.empty() && found.role != base->logon) {
    base = connectedAs(config, found.role, password);
    findMigration(*base, config.database);
  }
  base->user = found.user;
  return base;
}

}  // namespace tf
