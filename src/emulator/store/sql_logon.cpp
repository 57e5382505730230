#include "emulator/store/sql_logon.h"

#include "emulator/store/sql_catalog.h"

namespace tf {
namespace {

std::unique_ptr<SqlBase> reachMigration(const Secret& url, const DatabaseName& name) {
  auto base = std::make_unique<SqlBase>();
  base->target = makeTarget(url.reveal());
  base->connection = base->target->connect(Intent::Write);
  base->catalog = migrationNamed(*base->target, *base->connection, name);
  // Two URLs can spell one database in different ways.
  base->storage =
      base->connection->texts("SELECT concat(extract(epoch FROM pg_postmaster_start_time()), ' ', current_database())")
          .at(0);
  base->logon = base->connection->texts("SELECT current_user::text").at(0);
  return base;
}

bool ownsSchema(const SqlBase& base) {
  return base.connection->integer(
             "SELECT count(*) FROM pg_catalog.pg_namespace WHERE nspname = $1 AND pg_get_userbyid(nspowner) = "
             "current_user",
             textRow(base.catalog.schema)) > 0;
}

}  // namespace

std::unique_ptr<SqlBase> logOnToServer(const BaseConfig& config, const Secret& password) {
  std::unique_ptr<SqlBase> base = reachMigration(config.target, config.database);
  base->user = password.reveal() == ";" && ownsSchema(*base) ? kCreatorClass : classByDigest(*base, password);
  return base;
}

}  // namespace tf
