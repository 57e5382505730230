// A record is a run of shared locks with two keys, which pg_locks shows to everyone. The first key is a tag plus a
// position among the client's locks. The second is the record's length, and after that four of its bytes at a time.
#include "core/engines/postgresql/pg_lock_table.h"

#include <algorithm>
#include <map>
#include <thread>

#include "core/base/error.h"
#include "core/base/text.h"

namespace tf {
namespace {

constexpr std::uint32_t kRecordPositions = 1U << 20;
constexpr std::uint32_t kRecordLengthTag = 0x4F400000;
constexpr std::uint32_t kRecordWordTag = kRecordLengthTag + kRecordPositions;
constexpr std::uint32_t kLatchKey = kRecordWordTag + kRecordPositions;

// From the first key to the second.
using AdvisoryKeys = std::map<std::uint32_t, std::uint32_t>;

// A record that is being appended or removed lacks some of its words, and does not count.
std::optional<ByteBuffer> recordAt(const AdvisoryKeys& keys, std::uint32_t position, std::uint32_t length) {
  ByteBuffer record;
  while (record.size() < length) {
    const auto word = keys.find(kRecordWordTag + ++position);
    if (word == keys.end()) return std::nullopt;
    record.resize(record.size() + 4);
    store32(record, record.size() - 4, word->second);
  }
  record.resize(length);
  return record;
}

std::vector<ByteBuffer> recordsIn(const AdvisoryKeys& keys) {
  std::vector<ByteBuffer> records;
  for (const auto& [first, second] : keys) {
    if (first >= kRecordWordTag) break;
    if (auto record = recordAt(keys, first - kRecordLengthTag, second)) records.push_back(std::move(*record));
  }
  return records;
}

class PgLockTable final : public LockTable {
 public:
  PgLockTable(std::shared_ptr<Connection> connection, DatabaseKey database)
      : connection_(std::move(connection)), database_(database) {}

  LockSlot join() override {
    // Without these, the server would keep the locks of a host that has vanished for hours.
    connection_->execute(
        "SELECT set_config(name, wanted, false) FROM pg_catalog.pg_settings JOIN (VALUES ('application_name', $1), "
        "('tcp_keepalives_idle', '30'), ('tcp_keepalives_interval', '10'), ('tcp_keepalives_count', '3')) "
        "AS v (name, wanted) USING (name) WHERE source = 'default' OR name = 'application_name'",
        textRow(std::string(kOpenLabelLead) + LockClient::ownLabel()));
    return LockSlot{static_cast<std::uint32_t>(connection_->integer("SELECT pg_backend_pid()"))};
  }

  bool append(Bytes record) override {
    std::uint32_t position = 0;
    for (const AdvisoryKeys& earlier : records_) position += static_cast<std::uint32_t>(earlier.size());
    AdvisoryKeys keys{{kRecordLengthTag + position, static_cast<std::uint32_t>(record.size())}};
    ByteBuffer padded = copyOf(record);
    padded.resize((record.size() + 3) / 4 * 4);
    for (std::size_t at = 0; at < padded.size(); at += 4) keys[kRecordWordTag + ++position] = load32(padded, at);
    // Recorded first, so that truncate() also removes a record for which the server ran out of room.
    records_.push_back(keys);
    apply("pg_advisory_lock_shared", keys);
    return true;
  }

  void truncate(std::size_t count) override {
    if (count >= records_.size()) return;
    AdvisoryKeys keys;
    for (std::size_t i = count; i < records_.size(); ++i) keys.insert(records_[i].begin(), records_[i].end());
    apply("pg_advisory_unlock_shared", keys);
    records_.resize(count);
  }

  void extendInto(Connection& host) override {
    const std::uint64_t key = std::uint64_t{raw(database_)} << 32 | connection_->integer("SELECT pg_backend_pid()");
    host.execute("SELECT pg_advisory_xact_lock_shared($1::bigint)",
                 std::array{Cell::ofInteger(static_cast<std::int64_t>(key))});
  }

  Contents read() override {
    static const std::string kSql = fmt::format(
        "SELECT pid, objsubid::int, classid::bigint, objid::bigint FROM pg_catalog.pg_locks "
        "WHERE locktype = 'advisory' AND mode = 'ShareLock' AND granted "
        "AND database = (SELECT oid FROM pg_catalog.pg_database WHERE datname = current_database()) "
        "AND (objsubid = 2 AND classid::bigint BETWEEN {} AND {} OR objsubid = 1 AND classid::bigint = $1)",
        kRecordLengthTag, kLatchKey - 1);
    Contents contents;
    std::map<LockSlot, AdvisoryKeys> bySlot;
    const std::array parameters{Cell::ofInteger(raw(database_))};
    for (const auto rows = connection_->query(kSql, parameters); rows->next();) {
      const auto column = [&](std::size_t index) { return static_cast<std::uint32_t>(rows->row()[index].integer()); };
      if (column(1) == 1) contents.extended.push_back(LockSlot{column(3)});
      if (column(1) == 2) bySlot[LockSlot{column(0)}][column(2)] = column(3);
    }
    for (const auto& [slot, keys] : bySlot) contents.slots.push_back({slot, recordsIn(keys)});
    return contents;
  }

  std::vector<LockClient> clients() override {
    std::vector<LockClient> clients;
    const auto rows = connection_->query(
        "SELECT pid, application_name, usename::text FROM pg_catalog.pg_stat_activity "
        "WHERE datname = current_database() AND application_name LIKE $1 || '%'",
        textRow(kOpenLabelLead));
    while (rows->next()) {
      const Row row = rows->row();
      LockClient& client = clients.emplace_back(LockClient::fromLabel(row[1].text().substr(kOpenLabelLead.size())));
      client.id = row[0].integer();
      client.slot = LockSlot{static_cast<std::uint32_t>(client.id)};
      client.logon = printable(row[2].text());
    }
    return clients;
  }

  void terminate(const LockClient& client) override {
    connection_->execute("SELECT pg_terminate_backend($1::int)::int", std::array{Cell::ofInteger(client.id)});
    for (int tries = 0; tries < 1000; ++tries) {
      if (std::ranges::count(read().slots, client.slot, &Slot::number) == 0) return;
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    throw outputError("connection {} was told to end, but is still there", client.id);
  }

 private:
  void acquireLatch() override { connection_->execute(fmt::format("SELECT pg_advisory_lock({}, 0)", kLatchKey)); }
  void releaseLatch() override { connection_->execute(fmt::format("SELECT pg_advisory_unlock({}, 0)", kLatchKey)); }

  void apply(std::string_view function, const AdvisoryKeys& keys) {
    std::vector<std::string> firsts;
    std::vector<std::string> seconds;
    for (const auto& [first, second] : keys) {
      firsts.push_back(std::to_string(first));
      seconds.push_back(std::to_string(static_cast<std::int32_t>(second)));
    }
    connection_->execute(fmt::format("SELECT count({}(a, b)) FROM unnest($1::int[], $2::int[]) AS k (a, b)", function),
                         textRow("{" + tf::join(firsts, ",") + "}", "{" + tf::join(seconds, ",") + "}"));
  }

  std::shared_ptr<Connection> connection_;
  DatabaseKey database_;
  std::vector<AdvisoryKeys> records_;
};

}  // namespace

std::unique_ptr<LockTable> makePostgresqlLockTable(std::shared_ptr<Connection> connection, DatabaseKey database) {
  return std::make_unique<PgLockTable>(std::move(connection), database);
}

// The key is in the third to sixth bytes of a client's first record, so half of it is in each of the first two words.
std::string opensQuery(const Plan& plan) {
  const auto key = raw(databaseKeyOf(plan));
  return fmt::format(
      "SELECT pid FROM pg_catalog.pg_locks WHERE locktype = 'advisory' AND objsubid = 2\n"
      "    AND database = (SELECT oid FROM pg_catalog.pg_database WHERE datname = current_database())\n"
      "    AND (classid::bigint = {} AND objid::bigint % 65536 = {} OR classid::bigint = {} AND objid::bigint / 65536 "
      "= {})\n"
      "    AND pid <> pg_backend_pid() GROUP BY pid HAVING count(*) = 2",
      kRecordWordTag + 1, key >> 16, kRecordWordTag + 2, key & 0xFFFF);
}

Statements requireClosedOnServer(const Plan& plan) {
  return postgresqlDialect().failUnless(fmt::format("NOT EXISTS ({})", opensQuery(plan)),
                                        plan.database + " is open through libot; close its programs first");
}

}  // namespace tf
