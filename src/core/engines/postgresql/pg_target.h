// A PostgreSQL database, which holds each migration in a schema, and the parts that it hands out.
#pragma once

#include "core/base/secret.h"
#include "core/dialects/structure.h"
#include "core/target/connection.h"
#include "core/target/editor.h"
#include "core/target/security.h"
#include "core/target/target.h"

namespace tf {

std::unique_ptr<Target> makePostgresqlTarget(const std::string& url);

std::unique_ptr<Connection> connectToPostgresql(const Secret& url, const std::string& description, Intent intent);

Structure inspectPostgresql(Connection& connection, const Schema& schema, const std::vector<Role>& roles);
Structure plannedPostgresqlStructure(Connection& connection, const Schema& schema, const std::vector<Role>& roles);

std::unique_ptr<Staging> stagePostgresqlSchema(const Target& target, const Plan& plan, Start start);

std::unique_ptr<Editor> makePostgresqlEditor(const Target& target);

const Security& pgSecurity();

// The roles' rights on tables that have just been made. With no roles, it only takes back default rights.
Statements rightsOnNewTables(const Schema& schema, const std::vector<Role>& roles);

}  // namespace tf
