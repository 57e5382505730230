// DBOPEN's logon: with the target's own user if that reaches the migration, and otherwise with a class's role.
#include "image/emulator/store/sql_base.h"

#include <cstdlib>

#include "core/base/text.h"
#include "core/dialects/chain_keeping.h"
#include "core/dialects/upkeep_function.h"
#include "core/plan/password_digest.h"
#include "core/target/logon.h"
#include "image/emulator/config/trace.h"
#include "image/emulator/process_exit.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

// Whether DBOPEN's password is one that a class could have.
bool isClassPassword(const Secret& password) { return !trimmed(password.reveal()).empty() && password.reveal() != ";"; }

std::unique_ptr<SqlBase> unconnectedBase(const std::string& address) {
  auto base = std::make_unique<SqlBase>();
  base->target = makeTarget(address);
  base->session = base->target->session();
  return base;
}

bool mayUse(const SqlBase& base, CatalogTable table, Privilege privilege) {
  return base.session->mayUse(*base.connection, base.catalog.schema, table, privilege);
}

bool mayCallUpkeep(const SqlBase& base) { return base.session->mayCallUpkeep(*base.connection, base.catalog.schema); }

void reachMigration(SqlBase& base, const BaseConfig& config) {
  base.connection = base.session->logOn([&](std::unique_ptr<Connection> connection) {
    return traced(std::move(connection), config.database.text(), config.slowTransaction);
  });
  base.catalog = migrationNamed(*base.target, *base.connection, config.database);
  base.identity = base.session->identity(*base.connection);
  base.needsUpkeepFunction = !mayUse(base, CatalogTable::Kept, Privilege::Insert) && mayCallUpkeep(base);
  const ChainKeeping* keeping = chainKeepingOf(base.target->dialect(), base.catalog.plan);
  base.locksRows = keeping != nullptr && keeping->callSql() != nullptr;
}

std::unique_ptr<SqlBase> baseAsRole(const BaseConfig& config, const std::string& role, const Secret& password) {
  std::unique_ptr<SqlBase> base = unconnectedBase(withLogon(config.target.reveal(), Logon{role, password}));
  reachMigration(*base, config);
  return base;
}

// With no connection, nothing says which classes have roles, so these are all the names that tigensec could have given.
std::vector<std::string> classRolesToTry(const SqlBase& base, const DatabaseName& name) {
  const EngineLimits& limits = base.target->dialect().limits();
  if (base.connection) return base.session->rolesOf(*base.connection, schemaNameFor(name, limits));
  const char* prefix = std::getenv("OT_ROLE_PREFIX");
  std::vector<std::string> roles;
  for (std::string parts = name.text(); !parts.empty();
       parts.resize(parts.find('.') == std::string::npos ? 0 : parts.rfind('.'))) {
    const std::string schema = schemaNameFor(DatabaseName::parse(parts), limits);
    for (std::size_t user = 1; user < kUserClasses; ++user)
      roles.push_back(lowerCase(fmt::format("{}{}_{}", prefix == nullptr ? "" : prefix, schema, user)));
  }
  return roles;
}

std::unique_ptr<SqlBase> baseAsAnyUser(const BaseConfig& config, const Secret& password) {
  std::unique_ptr<SqlBase> base = unconnectedBase(config.target.reveal());
  try {
    reachMigration(*base, config);
    return base;
  } catch (const Error& failure) {
    if (!isClassPassword(password) || failure.code() == ExitCode::Usage ||
        (!base->connection && !base->session->takesLogons()))
      throw;
    const std::vector<std::string> roles = classRolesToTry(*base, config.database);
    bool refusedAll = !roles.empty();
    for (const std::string& role : roles) {
      try {
        return baseAsRole(config, role, password);
      } catch (const Error& error) {
        refusedAll &= error.cause() == Error::Cause::LogonRefused;
      }
    }
    if (!refusedAll) throw;
    throw Refusal(ConditionWord::BadPassword, fmt::format("no class role of {} takes the password, and {}",
                                                          config.database.text(), failure.what()));
  }
}

void requireKnownScheme(const Target& target, std::string_view scheme) {
  if (scheme == kPasswordScheme) return;
  throw inputError("{} has passwords in the scheme {}, which this TurboFerry does not know; use a newer one",
                   target.description(), printable(scheme));
}

// The highest class with this password, or class 0.
UserClass classByDigest(const SqlBase& base, const Secret& password) {
  ByteBuffer salt;
  std::optional<StretchedPassword> stretched;
  for (const StoredPassword& stored : base.liveCatalog().passwords(kUserClasses)) {
    requireKnownScheme(*base.target, stored.scheme);
    if (!stretched || salt != stored.salt) {
      salt = stored.salt;
      stretched.emplace(password, salt);
    }
    const auto user = static_cast<UserClass>(stored.number);
    if (sameBytes(stretched->digestFor(user), stored.digest)) return user;
  }
  return {};
}

struct ClassAndRole {
  UserClass user{};
  std::string role;
};

// The same, for a user who may not read the digests. That a role could log on does not prove the password, since a
// server may trust its clients.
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

std::unique_ptr<SqlBase> baseWithClass(const BaseConfig& config, const Secret& password) {
  std::unique_ptr<SqlBase> base = baseAsAnyUser(config, password);
  if (!isClassPassword(password)) {
    if (password.reveal() == ";" && base->session->owns(*base->connection, base->catalog.schema))
      base->user = kCreatorClass;
  } else if (mayUse(*base, CatalogTable::Password, Privilege::Select)) {
    base->user = classByDigest(*base, password);
  } else if (mayCallUpkeep(*base)) {
    const ClassAndRole found = classByUpkeep(*base, password);
    if (!found.role.empty() && found.role != base->identity.user) base = baseAsRole(config, found.role, password);
    base->user = found.user;
  } else {
    throw inputError(
        "{} may not check the class passwords of {}; run tigensec's script again, or grant it SELECT on OT_PASSWORD",
        base->identity.user, base->catalog.plan.database);
  }
  return base;
}

std::vector<std::vector<bool>> fieldsReadableBy(const SqlBase& base) {
  const std::set<std::string> hidden = base.session->hiddenColumns(*base.connection, base.catalog.schema);
  std::vector<std::vector<bool>> readable;
  for (const SetNumber set : base.catalog.model.setNumbers()) {
    const Table* table = base.catalog.plan.find(tableOf(set));
    std::vector<bool>& fields = readable.emplace_back(base.catalog.model.set(set).fields.size(), table != nullptr);
    if (table == nullptr) continue;
    for (const Column& column : table->columns) {
      if (column.showsField() && hidden.contains(table->name + "." + column.name))
        fields.at(indexOf(fieldOf(column))) = false;
    }
  }
  return readable;
}

}  // namespace

StoredCatalog migrationNamed(const Target& target, Connection& connection, const DatabaseName& name) {
  std::vector<CatalogHeader> found = listMigrationsFor(target, connection, name);
  std::erase_if(found, std::not_fn(&CatalogHeader::isComplete));
  found = migrationsNamed(std::move(found), name.text(), NameMatch::ShorterOrLonger);
  if (found.size() == 1) return readCatalog(target, connection, found[0].schema);
  // This says why there is none.
  if (found.empty()) return onlyMigration(target, findMigrations(target, connection, name));
  std::vector<std::string> names;
  for (const CatalogHeader& header : found) names.push_back(header.database);
  throw usageError("{} could be any of {} in {}; give its full name", name.text(), join(names, ", "),
                   target.description());
}

std::unique_ptr<SqlBase> openSqlBase(const BaseConfig& config, const Secret& password) {
  try {
    std::unique_ptr<SqlBase> base = baseWithClass(config, password);
    base->readable = fieldsReadableBy(*base);
    cleanUpAtExit(*base->session);
    return base;
  } catch (const Error& error) {
    throw Refusal(ConditionWord::CannotOpen, error.what());
  }
}

}  // namespace tf
