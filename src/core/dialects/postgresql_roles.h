// SQL about one class role on PostgreSQL. A role serves the whole server, and so may be another database's too.
#pragma once

#include "core/dialects/dialect.h"

namespace tf {

// A condition on the role r: it has no powers, and no ties to other roles. From PostgreSQL 16 on, whoever creates a
// role is its member with the admin option, and under createrole_self_grant once more without it.
inline constexpr std::string_view kIsPlainRole =
    R"(NOT (r.rolsuper OR r.rolcreaterole OR r.rolcreatedb OR r.rolreplication OR r.rolbypassrls)
    AND NOT EXISTS (SELECT FROM pg_catalog.pg_auth_members WHERE member = r.oid OR roleid = r.oid
      AND member NOT IN (SELECT member FROM pg_catalog.pg_auth_members WHERE roleid = r.oid AND admin_option)))";

// A text expression: why the role may not be taken and what to do, or NULL if it may. `otherNames` is as in
// Dialect::requireOwnRole(), and `isListed` is a condition.
std::string whyRoleIsTaken(const Schema& schema, const Role& role, std::string_view otherNames,
                           std::string_view isListed);
// That condition, for a schema that has a catalog.
std::string roleIsListed(const Schema& schema, const Role& role);
// A text expression: the right without which the role would not reach its tables, and which this logon cannot grant;
// or NULL. The role need not be there yet.
std::string whyRoleIsShutOut(const Schema& schema, const Role& role);
// A text expression: "the database a, the database b", where else the role with this OID has rights; or NULL.
std::string otherDatabasesOf(std::string_view roleOid);

// True if OT_PLAIN_PASSWORDS asks for that, for a server that refuses a SCRAM verifier.
bool sendsPlainPasswords();
// `password` is plain, or a verifier. It needs a transaction, and no failure quotes the password.
Statements setRolePassword(const Role& role, const Secret& password);

// PL/pgSQL that revokes the role's rights on the database itself, unless it has rights to anything in the database.
std::string revokeUnusedConnect(std::string_view roleOid);
// A condition: the role has rights on the database itself, and this logon can revoke them all.
std::string hasRevocableConnect(std::string_view roleOid);

}  // namespace tf
