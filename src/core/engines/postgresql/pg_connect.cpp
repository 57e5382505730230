#include "core/engines/postgresql/pg_connect.h"

#include <libpq-fe.h>
#include <poll.h>
#include <sys/socket.h>

#include <array>
#include <cstdlib>
#include <memory>
#include <optional>
#include <regex>
#include <thread>

#include "core/base/clock.h"
#include "core/base/error.h"
#include "core/base/text.h"
#include "core/target/server_url.h"

namespace tf {
namespace {

using Cause = Error::Cause;
using Patience = std::optional<Seconds>;

// A server's time limits are meant for applications: they would cut a load short, or drop the run's lock. The rest
// change what a statement means or prints. Users' triggers rely on the search path, so it only loses the power to hide
// built-in names. Compiling a query of the catalogs takes far longer than running it.
constexpr const char* kSessionSettings = R"(SET statement_timeout = 0;
SELECT pg_catalog.set_config(name, wanted, false) FROM (VALUES
    ('transaction_timeout', '0'), ('idle_session_timeout', '0'), ('idle_in_transaction_session_timeout', '0'),
    ('lock_timeout', '0'), ('standard_conforming_strings', 'on'), ('DateStyle', 'ISO'), ('bytea_output', 'hex'),
    ('extra_float_digits', '3'), ('default_transaction_isolation', 'read committed'), ('row_security', 'on'),
    ('quote_all_identifiers', 'off'), ('array_nulls', 'on'), ('transform_null_equals', 'off'), ('exit_on_error', 'off'),
    ('jit', 'off'))
  AS settings (name, wanted) WHERE pg_catalog.current_setting(name, true) IS NOT NULL;
SELECT pg_catalog.set_config('search_path', 'pg_catalog, ' || path, false)
  FROM pg_catalog.current_setting('search_path') AS path WHERE path LIKE '%pg_catalog%')";

std::string optionOf(pg_conn* connection, std::string_view keyword) {
  const std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)> options(PQconninfo(connection), PQconninfoFree);
  for (const PQconninfoOption* option = options.get(); option != nullptr && option->keyword != nullptr; ++option) {
    if (option->keyword == keyword && option->val != nullptr) return option->val;
  }
  return "";
}

Patience connectTimeoutOf(pg_conn* connection) {
  const long seconds = std::strtol(optionOf(connection, "connect_timeout").c_str(), nullptr, 10);
  return seconds > 0 ? Patience(seconds) : std::nullopt;
}

bool awaitSocket(const pg_conn* connection, short event, Patience patience) {
  for (const Stopwatch waiting; !patience || waiting.elapsed() < *patience;) {
    pollfd socket{PQsocket(connection), event, 0};
    if (socket.fd < 0 || ::poll(&socket, 1, 100) > 0) return true;
  }
  return false;
}

// A pooler gives all of its own refusals the code for a protocol violation, and is never translated.
Cause causeOfRefusal(std::string_view state, std::string_view message) {
  const auto says = [&](std::string_view words) { return state == "08P01" && message.find(words) != message.npos; };
  if (state == "53300" || says("max_client_conn")) return Cause::NoFreeConnection;
  return state.starts_with("28") || says("authentication failed") ? Cause::LogonRefused : Cause::Other;
}

class SessionOpener {
 public:
  SessionOpener(const Secret& url, const std::string& description) : url_(url), description_(description) {}

  [[nodiscard]] PgHandle open() const {
    PgHandle connection = connectOnceThereIsRoom();
    const std::optional<std::string> process = serverProcessOf(connection.get(), connectTimeoutOf(connection.get()));
    if (!process) throw failure(Cause::NoFreeConnection, "it took the logon and gives no answer; is a pooler full?");
    // A pooler makes up the number that it gives its clients for cancelling.
    if (*process != std::to_string(PQbackendPID(connection.get())) && isShared(connection.get(), *process)) {
      throw failure(Cause::Other,
                    "a pooler, such as PgBouncer with pool_mode = transaction, shares its sessions among clients, who "
                    "would get this program's locks and settings; connect to the server itself, or use a pool in "
                    "session mode");
    }
    const std::unique_ptr<PGresult, decltype(&PQclear)> set(PQexec(connection.get(), kSessionSettings), PQclear);
    if (PQresultStatus(set.get()) != PGRES_TUPLES_OK) throw failure(Cause::Other, PQerrorMessage(connection.get()));
    return connection;
  }

 private:
  [[nodiscard]] Error failure(Cause cause, std::string_view reason) const {
    return {cause, fmt::format("cannot connect to {}: {}", description_, oneLine(reason))};
  }

  // A connection that was just closed still counts for a moment.
  [[nodiscard]] PgHandle connectOnceThereIsRoom() const {
    for (Seconds pause{0.01};; pause *= 2) {
      try {
        return connect();
      } catch (const Error& refusal) {
        if (refusal.cause() != Cause::NoFreeConnection || pause > Seconds(1)) throw;
      }
      std::this_thread::sleep_for(pause);
    }
  }

  // Only a verbose message has the SQLSTATE, and only a connection that is made step by step can ask for one.
  [[nodiscard]] PgHandle connect() const {
    // The URL overrides what stands before it, and is overridden by what follows.
    const char* timeout = std::getenv("PGCONNECT_TIMEOUT") != nullptr ? "" : "15";
    const std::array<const char*, 5> keywords{"connect_timeout", "fallback_application_name", "dbname",
                                              "client_encoding"};
    const std::array<const char*, 5> values{timeout, "turboferry", url_.reveal().c_str(), "UTF8"};
    PgHandle connection(PQconnectStartParams(keywords.data(), values.data(), 1));
    pg_conn* const server = connection.get();
    PQsetErrorVerbosity(server, PQERRORS_VERBOSE);
    PQsetNoticeProcessor(
        server, [](void* /*context*/, const char* /*notice*/) {}, nullptr);
    const Patience patience = connectTimeoutOf(server);
    bool timedOut = false;
    for (auto step = PGRES_POLLING_WRITING; PQstatus(server) != CONNECTION_BAD && step != PGRES_POLLING_OK;
         step = PQconnectPoll(server)) {
      if (awaitSocket(server, step == PGRES_POLLING_READING ? POLLIN : POLLOUT, patience)) continue;
      // libpq then goes on to the next address, unless this one had taken the connection.
      ::shutdown(PQsocket(server), SHUT_RDWR);
      timedOut = true;
    }
    // Its own way of waiting passes over such a host too.
    const bool hasOtherHosts = (optionOf(server, "host") + optionOf(server, "hostaddr")).find(',') != std::string::npos;
    if (PQstatus(server) != CONNECTION_OK && timedOut && hasOtherHosts) PQreset(server);
    if (PQstatus(server) != CONNECTION_OK) throw refusalOf(server, timedOut);
    PQsetErrorVerbosity(server, PQERRORS_DEFAULT);
    return connection;
  }

  [[nodiscard]] Error refusalOf(const pg_conn* connection, bool timedOut) const {
    static const std::regex kState(":  ([0-9A-Z]{5}): ");
    static const std::regex kPlaceInServer("\n[^\n]*\\.c:[0-9]+(?=\n)");
    const std::string verbose = PQerrorMessage(connection);
    std::smatch state;
    std::regex_search(verbose, state, kState);
    const Cause cause = causeOfRefusal(state.str(1), verbose);
    if (mayMisreadPassword(url_.reveal()))
      return failure(cause, fmt::format("check the server, and {}", kUrlEncodingAdvice));
    if (timedOut && state.empty()) return failure(cause, "no answer within connect_timeout");
    std::string reason = std::regex_replace(std::regex_replace(verbose, kPlaceInServer, ""), kState, ":  ");
    if (cause == Cause::NoFreeConnection)
      reason += "close another, or raise max_connections or the CONNECTION LIMIT of the role or the database";
    return failure(cause, reason);
  }

  // Nothing if there is no answer in time, and the connection is then of no more use.
  [[nodiscard]] std::optional<std::string> serverProcessOf(pg_conn* connection, Patience patience) const {
    PQsendQuery(connection, "SET LOCAL statement_timeout = 0; SELECT pg_catalog.pg_backend_pid()");
    std::string process;
    for (;;) {
      while (PQisBusy(connection) != 0) {
        if (!awaitSocket(connection, POLLIN, patience)) return std::nullopt;
        if (PQconsumeInput(connection) == 0) break;
      }
      const std::unique_ptr<PGresult, decltype(&PQclear)> result(PQgetResult(connection), PQclear);
      if (!result) break;
      if (PQntuples(result.get()) == 1) process = PQgetvalue(result.get(), 0, 0);
    }
    if (process.empty()) throw failure(Cause::Other, PQerrorMessage(connection));
    return process;
  }

  // In session mode a client keeps its server process, and no other client gets it. A pooler that shares them hands out
  // either the latest that fell idle or the next in turn, so one of the two shows.
  [[nodiscard]] bool isShared(pg_conn* connection, const std::string& process) const {
    constexpr int kRounds = 4;
    PgHandle other;
    try {
      other = connect();
    } catch (const Error&) {
      // This connection's own answers must do.
    }
    for (int round = 0; round < kRounds; ++round) {
      if (serverProcessOf(connection, std::nullopt) != process) return true;
      if (!other) continue;
      std::optional<std::string> others;
      try {
        others = serverProcessOf(other.get(), Seconds(1));
      } catch (const Error&) {
        // The pooler could get no second session.
      }
      if (others == process) return true;
      if (!others) other.reset();
    }
    return false;
  }

  const Secret& url_;
  const std::string& description_;
};

}  // namespace

void PgFinisher::operator()(pg_conn* connection) const { PQfinish(connection); }

PgHandle openPgConnection(const Secret& url, const std::string& description) {
  if (!parseUrl(url.reveal()))
    throw usageError("{} is not a valid URL; check its options, and {}", description, kUrlEncodingAdvice);
  return SessionOpener(url, description).open();
}

std::string oneLine(std::string_view message) {
  std::vector<std::string> lines;
  for (const std::string_view line : split(trimmed(message), '\n')) lines.emplace_back(trimmed(line));
  return join(lines, "; ");
}

namespace {

using LibpqOptions = std::unique_ptr<PQconninfoOption, decltype(&PQconninfoFree)>;

LibpqOptions libpqOptionsOf(const std::string& url) { return {PQconninfoParse(url.c_str(), nullptr), PQconninfoFree}; }

}  // namespace

std::optional<UrlSettings> parseUrl(const std::string& url) {
  const LibpqOptions options = libpqOptionsOf(url);
  if (!options) return std::nullopt;
  UrlSettings settings;
  for (const PQconninfoOption* option = options.get(); option->keyword != nullptr; ++option) {
    if (option->val != nullptr) settings.emplace(option->keyword, Secret(option->val));
  }
  return settings;
}

// libpq marks the settings that a dialog should hide.
bool isSecretUrlSetting(std::string_view keyword) {
  const LibpqOptions options = libpqOptionsOf("");
  for (const PQconninfoOption* option = options.get(); option != nullptr && option->keyword != nullptr; ++option) {
    if (option->keyword == keyword) return option->dispchar[0] == '*';
  }
  return false;
}

}  // namespace tf
