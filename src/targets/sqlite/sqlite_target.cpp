#include "targets/sqlite/sqlite_target.h"

#include "base/error.h"
#include "targets/sqlite/sqlite_connection.h"
#include "targets/sqlite/sqlite_live_edit.h"
#include "targets/sqlite/sqlite_staging.h"
#include "targets/sqlite/sqlite_structure.h"

namespace tf {
namespace {

class SqliteTarget final : public Target {
 public:
  explicit SqliteTarget(FilePath path) : path_(std::move(path)) {}

  [[nodiscard]] const Dialect& dialect() const override { return sqliteDialect(); }
  [[nodiscard]] std::string description() const override { return path_.string(); }
  [[nodiscard]] EngineLimits limits() const override { return dialect().limits(); }

  [[nodiscard]] std::unique_ptr<Connection> connect(Intent intent) const override {
    return std::make_unique<SqliteConnection>(path_, description(), intent);
  }

  [[nodiscard]] std::vector<std::string> catalogSchemas(Connection& /*connection*/) const override { return {""}; }

  [[nodiscard]] Structure inspect(Connection& connection, const Site& site,
                                  const std::vector<Role>& /*roles*/) const override {
    return inspectSqlite(connection, site.plan);
  }
  [[nodiscard]] Structure plannedStructure(Connection& /*connection*/, const Site& site,
                                           const std::vector<Role>& /*roles*/) const override {
    return plannedSqliteStructure(site);
  }

  [[nodiscard]] std::unique_ptr<Staging> stage(const Plan& /*plan*/, Start start) const override {
    return stageSqliteFile(*this, path_, start);
  }
  [[nodiscard]] std::unique_ptr<LiveEdit> edit() const override { return editSqlite(connect(Intent::Write)); }

 private:
  FilePath path_;
};

}  // namespace

std::unique_ptr<Target> makeSqliteTarget(const FilePath& path) { return std::make_unique<SqliteTarget>(path); }

bool isSqliteFile(const FilePath& path) {
  constexpr std::string_view kMagic = "SQLite format 3";
  try {
    return asText(InputFile(path).head(kMagic.size())) == kMagic;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace tf
