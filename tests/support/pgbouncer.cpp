#include "support/pgbouncer.h"

#include <libpq-fe.h>

#include <thread>

#include "core/base/clock.h"
#include "core/base/error.h"

namespace tf::test {

PgBouncer::PgBouncer(const PostgresServer& server, std::string_view settings) {
  giveToUnprivilegedUser(folder_.path());
  writeFile(folder_ / "users", fmt::format("\"{}\" \"\"\n", PostgresServer::kSuperuser));
  writeFile(folder_ / "pgbouncer.ini",
            fmt::format("[databases]\n* = host={} port=5432\n[pgbouncer]\nunix_socket_dir = {}\nlisten_port = 6432\n"
                        "auth_type = trust\nauth_file = users\n{}\n",
                        server.socketFolder().string(), folder_.path().string(), settings));
  // Debian keeps it outside an ordinary user's path.
  const char* program = exists(FilePath("/usr/sbin/pgbouncer")) ? "/usr/sbin/pgbouncer" : "pgbouncer";
  process_ = std::make_unique<Process>(
      Command{.arguments = {program, "pgbouncer.ini"}, .folder = folder_.path(), .dropRoot = true});
  for (const Stopwatch waiting; PQping(url("postgres").c_str()) != PQPING_OK;) {
    if (waiting.elapsed() > Seconds(60)) throw outputError("PgBouncer did not start: {}", process_->errorsSoFar());
    std::this_thread::sleep_for(Seconds(0.02));
  }
}

std::string PgBouncer::url(std::string_view database) const {
  return fmt::format("postgresql://{}@/{}?host={}&port=6432", PostgresServer::kSuperuser, database,
                     folder_.path().string());
}

}  // namespace tf::test
