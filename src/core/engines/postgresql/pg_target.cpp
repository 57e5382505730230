#include "core/engines/postgresql/pg_target.h"

#include "core/base/secret.h"
#include "core/engines/postgresql/pg_administration.h"
#include "core/engines/postgresql/pg_lock_table.h"
#include "core/engines/postgresql/pg_obstacles.h"
#include "core/engines/postgresql/pg_session.h"
#include "core/target/server_url.h"

namespace tf {
namespace {

class PgTarget final : public Target {
 public:
  explicit PgTarget(const std::string& url) : url_(url) {}

  [[nodiscard]] const Dialect& dialect() const override { return postgresqlDialect(); }
  [[nodiscard]] std::string description() const override { return describeUrl(url_.reveal()); }
  [[nodiscard]] const Security& security() const override { return pgSecurity(); }
  [[nodiscard]] bool can(Ability /*ability*/) const override { return true; }

  [[nodiscard]] EngineLimits limits() const override {
    if (!limits_) {
      const bool countsBytes = connect(Intent::Read)->texts("SHOW server_encoding").at(0) == "SQL_ASCII";
      limits_.emplace(dialect().limits()).textLengthCountsBytes = countsBytes;
    }
    return *limits_;
  }

  [[nodiscard]] std::unique_ptr<Connection> connect(Intent intent) const override {
    return connectToPostgresql(url_, description(), intent);
  }

  [[nodiscard]] std::vector<std::string> catalogSchemas(Connection& connection) const override {
    return connection.texts(
        "SELECT n.nspname FROM pg_catalog.pg_class c JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace "
        "WHERE c.relname = 'ot_database' AND c.relkind = 'r' AND n.nspname ~ '^[a-z][a-z0-9_$]*$' "
        "AND has_schema_privilege(n.oid, 'USAGE') AND has_table_privilege(c.oid, 'SELECT') ORDER BY 1");
  }

  [[nodiscard]] Structure inspect(Connection& connection, const Schema& schema,
                                  const std::vector<Role>& roles) const override {
    return inspectPostgresql(connection, schema, roles);
  }
  [[nodiscard]] Structure plannedStructure(Connection& connection, const Schema& schema,
                                           const std::vector<Role>& roles) const override {
    return plannedPostgresqlStructure(connection, schema, roles);
  }

  [[nodiscard]] Obstacles obstacles(const IntendedRun& run) const override {
    const EngineLimits known = limits();
    if (run.connection != nullptr) return postgresqlObstacles(*this, *run.connection, run, known);
    return postgresqlObstacles(*this, *connect(Intent::Read), run, known);
  }

  [[nodiscard]] std::unique_ptr<Staging> stage(const Plan& plan, Start start) const override {
    return stagePostgresqlSchema(*this, plan, start);
  }
  [[nodiscard]] std::unique_ptr<Editor> editor() const override { return makePostgresqlEditor(*this); }
  [[nodiscard]] std::unique_ptr<Administration> administration() const override {
    return std::make_unique<PgAdministration>(*this);
  }
  [[nodiscard]] std::unique_ptr<Session> session() const override { return makePostgresqlSession(*this, url_); }
  [[nodiscard]] std::unique_ptr<LockTable> lockTable(const std::shared_ptr<Connection>& connection,
                                                     DatabaseKey database) const override {
    return makePostgresqlLockTable(connection, database);
  }

 private:
  Secret url_;
  // Asked once, since the server may have no connection to spare later.
  mutable std::optional<EngineLimits> limits_;
};

}  // namespace

std::unique_ptr<Target> makePostgresqlTarget(const std::string& url) { return std::make_unique<PgTarget>(url); }

}  // namespace tf
