#include "support/mariadb_server.h"

#include <mysql.h>

#include <thread>

#include "core/base/clock.h"
#include "core/base/error.h"
#include "core/base/text.h"

namespace tf::test {
namespace {

std::string mariadbText(const MYSQL_FIELD& field, const char* value, std::size_t length) {
  constexpr unsigned kBinaryCharset = 63;
  if (value == nullptr) return std::string(kNull);
  if (field.type == MYSQL_TYPE_DOUBLE) return fmt::format("{}", std::strtod(value, nullptr));
  const bool isString = field.type == MYSQL_TYPE_VAR_STRING || field.type == MYSQL_TYPE_BLOB;
  const std::string_view text(value, length);
  return isString && field.charsetnr == kBinaryCharset ? toHex(asBytes(text)) : std::string(text);
}

QueryResult takeRows(MYSQL* connection) {
  const std::unique_ptr<MYSQL_RES, void (*)(MYSQL_RES*)> answer(mysql_store_result(connection), mysql_free_result);
  QueryResult result;
  if (!answer) return result;
  const std::span fields(mysql_fetch_fields(answer.get()), mysql_num_fields(answer.get()));
  for (const MYSQL_FIELD& field : fields) result.columns.push_back(upperCase(field.name));
  while (MYSQL_ROW row = mysql_fetch_row(answer.get())) {
    TextRow& texts = result.rows.emplace_back();
    for (std::size_t i = 0; i < fields.size(); ++i)
      texts.push_back(mariadbText(fields[i], row[i], mysql_fetch_lengths(answer.get())[i]));
  }
  return result;
}

}  // namespace

MariadbServer& MariadbServer::shared() {
  static MariadbServer server;
  return server;
}

MariadbServer::MariadbServer(const std::vector<std::string>& options) {
  giveToUnprivilegedUser(folder_.path());
  const auto command = [&](std::vector<std::string> arguments) {
    arguments.insert(arguments.begin() + 1, {"--no-defaults", "--datadir=" + (folder_ / "data").string(),
                                             "--innodb-log-file-size=8M", "--innodb-flush-method=nosync"});
    arguments.insert(arguments.end(), options.begin(), options.end());
    return Command{.arguments = arguments,
                   .environment = {{"TMPDIR", folder_.path()}},
                   .folder = folder_.path(),
                   .dropRoot = true};
  };
  mustRun(command({"mariadb-install-db", "--auth-root-authentication-method=normal", "--skip-test-db"}));
  process_ = std::make_unique<Process>(
      command({"/usr/sbin/mariadbd", "--skip-networking", "--socket=" + socket(), "--debug-no-sync"}));
  for (const Stopwatch waiting; !std::filesystem::exists(socket());) {
    if (waiting.elapsed() > Seconds(60)) throw outputError("MariaDB did not start: {}", process_->errorsSoFar());
    std::this_thread::sleep_for(Seconds(0.02));
  }
}

QueryResult MariadbServer::query(const std::string& sql, const Account& account) const {
  const std::unique_ptr<MYSQL, void (*)(MYSQL*)> owner(mysql_init(nullptr), mysql_close);
  MYSQL* connection = owner.get();
  mysql_options(connection, MYSQL_SET_CHARSET_NAME, "utf8mb4");
  if (mysql_real_connect(connection, "localhost", account.user.c_str(), account.password.c_str(), nullptr, 0,
                         socket().c_str(), CLIENT_MULTI_STATEMENTS) == nullptr ||
      mysql_real_query(connection, sql.data(), sql.size()) != 0) {
    throw outputError("{}", mysql_error(connection));
  }
  for (;;) {
    QueryResult result = takeRows(connection);
    const int status = mysql_next_result(connection);
    if (status > 0) throw outputError("{}", mysql_error(connection));
    if (status < 0) return result;
  }
}

void MariadbServer::dropEverything() const {
  const QueryResult drops = query(
      "SELECT CONCAT('DROP DATABASE ', schema_name) FROM information_schema.schemata"
      " WHERE schema_name NOT IN ('mysql', 'sys', 'information_schema', 'performance_schema')"
      " UNION SELECT CONCAT('DROP USER ', QUOTE(user), '@', QUOTE(host)) FROM mysql.user"
      " WHERE user NOT IN ('root', 'mariadb.sys')");
  for (const TextRow& drop : drops.rows) query(drop[0]);
}

}  // namespace tf::test
