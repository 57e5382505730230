#include "image/emulator/store/sql_base.h"

#include <sys/stat.h>
#include <unistd.h>

#include <set>

#include "core/base/text.h"
#include "core/engines/sqlite/sqlite_fork.h"
#include "image/emulator/config/trace.h"
#include "image/emulator/store/sql_catalog.h"
#include "image/emulator/store/sql_logon.h"
#include "image/emulator/store/write_turn.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

std::unique_ptr<SqlBase> openBaseInFile(std::shared_ptr<const Target> target, const BaseConfig& config,
                                        const Secret& password) {
  separateSqliteFilesAtFork();
  // Opening and closing the file here would drop the locks that SQLite holds on it for this process's other opens.
  struct stat file {};
  if (::stat(config.target.reveal().c_str(), &file) != 0)
    throw inputError("cannot open {}: {}", target->description(), systemCause());
  auto base = std::make_unique<SqlBase>();
  base->target = std::move(target);
  // SQLite falls back to reading where it may not write.
  base->connection = traced(base->target->connect(Intent::Write), config.database.text(), config.slowTransaction);
  base->connection->execute(fmt::format("PRAGMA busy_timeout = {}", kFilePatience.count()));
  // For the sake of users' own keys. Triggers see to the migration's.
  base->connection->execute("PRAGMA foreign_keys = ON");
  base->catalog = migrationNamed(*base->target, *base->connection, config.database);
  base->user = password.reveal() == ";" && file.st_uid == ::geteuid() ? kCreatorClass : classByDigest(*base, password);
  base->storage = fmt::format("{}:{}", file.st_dev, file.st_ino);
  return base;
}

// As "table.column".
std::set<std::string> columnsHiddenFrom(const SqlBase& base) {
  if (!base.target->dialect().style().hasUsers) return {};
  const std::vector<std::string> names = base.connection->texts(
      "SELECT upper(relname || '.' || attname) FROM pg_catalog.pg_class c JOIN pg_catalog.pg_attribute ON attrelid = "
      "c.oid WHERE relnamespace = to_regnamespace($1) AND relkind = 'r' AND attnum > 0 AND NOT attisdropped "
      "AND NOT has_column_privilege(c.oid, attnum, 'SELECT')",
      textRow(base.catalog.schema));
  return {names.begin(), names.end()};
}

std::vector<std::vector<bool>> fieldsReadableBy(const SqlBase& base) {
  const std::set<std::string> hidden = columnsHiddenFrom(base);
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

std::unique_ptr<SqlBase> openSqlBase(const BaseConfig& config, const Secret& password) {
  try {
    std::shared_ptr<const Target> target = makeTarget(config.target.reveal());
    const bool isFile = target->dialect().style().targetIsFile;
    std::unique_ptr<SqlBase> base =
        isFile ? openBaseInFile(std::move(target), config, password) : logOnToServer(config, password);
    base->readable = fieldsReadableBy(*base);
    return base;
  } catch (const Error& error) {
    throw Refusal(ConditionWord::CannotOpen, error.what());
  }
}

}  // namespace tf
