#include "support/postgres_server.h"

#include <libpq-fe.h>
#include <unistd.h>

#include <csignal>
#include <thread>

#include "core/base/clock.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "support/test_database.h"

namespace tf::test {

PostgresServer& PostgresServer::shared() {
  static const pid_t owner = ::getpid();
  // A forked child that calls exit() must leave its parent's server running.
  static const std::shared_ptr<PostgresServer> server(new PostgresServer, [](const PostgresServer* ending) {
    if (::getpid() == owner) delete ending;
  });
  return *server;
}

PostgresServer::PostgresServer(std::vector<std::string> settings) : settings_(std::move(settings)) {
  const FilePath programs = trimmed(mustRun({{"pg_config", "--bindir"}}));
  const FilePath data = folder_ / "data";
  giveToUnprivilegedUser(folder_.path());
  mustRun({.arguments = {programs / "initdb", "--no-sync", "--encoding=UTF8", "--locale=C.UTF-8", "--username",
                         std::string(kSuperuser), data},
           .folder = folder_.path(),
           .dropRoot = true});
  writeFile(data / "pg_hba.conf", fmt::format("local all {} trust\nlocal all all scram-sha-256\n", kSuperuser));
  start(std::nullopt);
}

void PostgresServer::start(std::optional<std::uint64_t> fileBytes) {
  const FilePath programs = trimmed(mustRun({{"pg_config", "--bindir"}}));
  Command command{
      .arguments = {"prlimit", fileBytes ? fmt::format("--fsize={}", *fileBytes) : "--", programs / "postgres", "-D",
                    folder_ / "data", "-k", folder_.path(), "-p", "5432", "-h", "", "-F"},
      .folder = folder_.path(),
      .dropRoot = true};
  for (const std::string& setting : settings_) command.arguments.push_back("--" + setting);
  process_ = std::make_unique<Process>(command);
  for (const Stopwatch waiting; PQping(url("postgres").c_str()) != PQPING_OK;) {
    if (waiting.elapsed() > Seconds(60)) throw outputError("PostgreSQL did not start: {}", process_->errorsSoFar());
    std::this_thread::sleep_for(Seconds(0.02));
  }
}

PostgresServer::~PostgresServer() { stop(); }

void PostgresServer::restart(std::optional<std::uint64_t> fileBytes) {
  stop();
  start(fileBytes);
}

void PostgresServer::restartWith(std::vector<std::string> settings) {
  settings_ = std::move(settings);
  restart();
}

void PostgresServer::stop() {
  process_->signal(SIGQUIT);
  process_->wait();
}

std::string PostgresServer::url(std::string_view database, std::string_view logon) const {
  return fmt::format("postgresql://{}@/{}?host={}&port=5432", logon, database, folder_.path().string());
}

std::string PostgresServer::createDatabase(std::string_view options) {
  std::string name = fmt::format("test{}", ++databases_);
  queryPostgres(url("postgres"), fmt::format("CREATE DATABASE {} {}", name, options));
  return name;
}

}  // namespace tf::test
