#include "core/engines/postgresql/pg_sessions.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/engines/postgresql/pg_lock_table.h"

namespace tf {
namespace {

constexpr std::string_view kThisDatabase =
    "(SELECT oid FROM pg_catalog.pg_database WHERE datname = current_database())";

// The locks that sessions wait for, each with a session in the way. One that waits for the latch is about to go on.
std::string awaitedLocksIn(std::string_view locks) {
  return fmt::format(
      "(SELECT pid, locktype FROM {} WHERE NOT granted AND NOT (locktype = 'advisory' AND classid = {})) AS w, "
      "unnest(pg_catalog.pg_blocking_pids(w.pid)) AS holder",
      locks, kLatchKey);
}

LockSlot slotOfBackend(const Cell& pid) { return LockSlot{static_cast<std::uint32_t>(pid.integer())}; }

// The server shows another role's address only to a privileged logon.
std::vector<LockClient> sessionsWhere(Connection& connection, std::string_view condition, Row parameters = {}) {
  std::vector<LockClient> sessions;
  const auto rows =
      connection.query(fmt::format("SELECT pid, coalesce(application_name, ''), coalesce(usename::text, ''), "
                                   "coalesce(host(client_addr), '') FROM pg_catalog.pg_stat_activity WHERE {}",
                                   condition),
                       parameters);
  while (rows->next()) {
    const Row row = rows->row();
    const std::string_view name = row[1].text();
    LockClient& session = sessions.emplace_back(
        name.starts_with(kOpenLabelLead) ? LockClient::fromLabel(name.substr(kOpenLabelLead.size()))
                                         : LockClient{.program = printable(name), .host = printable(row[3].text())});
    session.id = row[0].integer();
    session.slot = slotOfBackend(row[0]);
    session.logon = printable(row[2].text());
  }
  return sessions;
}

// It may have ended meanwhile, and a prepared transaction has no session at all.
LockClient sessionAmong(const std::vector<LockClient>& sessions, const Cell& pid) {
  const auto found = std::ranges::find(sessions, slotOfBackend(pid), &LockClient::slot);
  if (found != sessions.end()) return *found;
  return {.slot = slotOfBackend(pid), .id = pid.integer(), .program = pid.integer() == 0 ? "prepared transaction" : ""};
}

SessionWait::Object objectOfLockType(std::string_view type) {
  if (type == "transactionid" || type == "tuple" || type == "spectoken") return SessionWait::Object::Rows;
  return type == "relation" ? SessionWait::Object::Table : SessionWait::Object::Other;
}

}  // namespace

std::vector<LockClient> labelledSessions(Connection& connection) {
  return sessionsWhere(connection, "datname = current_database() AND application_name LIKE $1 || '%'",
                       textRow(kOpenLabelLead));
}

std::vector<BlockedSession> blockedSessionsOn(Connection& connection) {
  static const std::string kSql = "SELECT DISTINCT w.pid, holder FROM " + awaitedLocksIn("pg_catalog.pg_locks");
  std::vector<BlockedSession> blocked;
  for (const auto rows = connection.query(kSql, {}); rows->next();)
    blocked.push_back({slotOfBackend(rows->row()[0]), slotOfBackend(rows->row()[1])});
  return blocked;
}

// One that waits to change a row has a lock on the tuple meanwhile, which tells the table.
std::vector<SessionWait> sessionWaitsOn(Connection& connection) {
  const std::string sql = fmt::format(
      "WITH locks AS (SELECT * FROM pg_catalog.pg_locks), "
      "used AS (SELECT pid, NOT granted OR locktype = 'tuple' AS awaited, relname, nspname FROM locks "
      "JOIN pg_catalog.pg_class c ON c.oid = relation JOIN pg_catalog.pg_namespace n ON n.oid = relnamespace "
      "WHERE database = {}) "
      "SELECT DISTINCT w.pid, holder, w.locktype, "
      "(SELECT coalesce(min(relname::text), '') FROM used WHERE pid = w.pid AND awaited), "
      "(SELECT coalesce(string_agg(DISTINCT nspname::text, '.'), '') FROM used WHERE pid = w.pid) "
      "FROM {} ORDER BY 1, 2",
      kThisDatabase, awaitedLocksIn("locks"));
  const auto rows = connection.query(sql, {});
  const std::vector<LockClient> sessions = sessionsWhere(connection, "pid IS NOT NULL");
  std::vector<SessionWait> waits;
  while (rows->next()) {
    const Row row = rows->row();
    SessionWait wait{sessionAmong(sessions, row[0]), sessionAmong(sessions, row[1]), objectOfLockType(row[2].text()),
                     printable(row[3].text())};
    for (const std::string_view schema : split(row[4].text(), '.')) wait.schemas.emplace_back(schema);
    waits.push_back(std::move(wait));
  }
  return waits;
}

std::optional<LockClient> sessionHolding(Connection& connection, std::int64_t key) {
  const std::vector<LockClient> holders = sessionsWhere(
      connection,
      fmt::format(
          "pid IN (SELECT pid FROM pg_catalog.pg_locks WHERE locktype = 'advisory' AND objsubid = 1 AND "
          "granted AND mode = 'ExclusiveLock' AND database = {} AND classid::bigint = $1 AND objid::bigint = $2)",
          kThisDatabase),
      std::array{Cell::ofInteger(key >> 32 & UINT32_MAX), Cell::ofInteger(key & UINT32_MAX)});
  return holders.empty() ? std::nullopt : std::optional(holders.front());
}

}  // namespace tf
