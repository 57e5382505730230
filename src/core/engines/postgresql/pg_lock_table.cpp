// A record is a run of shared locks with two keys, which pg_locks shows to everyone. The first key is a tag plus a
// position among the client's locks. The second is the record's length, and after that four of its bytes at a time.
// A claim is a shared lock too, which others notice by trying for it in exclusive mode.
#include "core/engines/postgresql/pg_lock_table.h"

#include <algorithm>
#include <map>
#include <thread>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/engines/postgresql/pg_sessions.h"

namespace tf {
namespace {

constexpr std::uint32_t kRecordPositions = 1U << 20;
constexpr std::uint32_t kRecordLengthTag = 0x4F400000;
constexpr std::uint32_t kRecordWordTag = kRecordLengthTag + kRecordPositions;
static_assert(kLatchKey == kRecordWordTag + kRecordPositions);

// The branches run in order, each only if it is reached. The gate ($2) makes testing and appending one step, and keeps
// one client's test from looking like a claim to another. As a lock of the transaction, it is freed even by a failure.
constexpr std::string_view kAppendUnlessClaimed = R"(SELECT CASE
  WHEN (SELECT count(pg_advisory_lock_shared({0}, c)) FROM unnest($1::int[]) AS c) IS NULL THEN 0
  WHEN pg_advisory_xact_lock({0}, $2::int) IS NULL THEN 0
  WHEN EXISTS (SELECT FROM unnest($3::int[]) AS c
    WHERE CASE WHEN pg_try_advisory_lock({0}, c) THEN NOT pg_advisory_unlock({0}, c) ELSE true END) THEN 0
  ELSE (SELECT count(pg_advisory_lock_shared(a, b)) FROM unnest($4::int[], $5::int[]) AS k (a, b)) END)";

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

// The text of an int[].
class KeyArray {
 public:
  void add(std::uint32_t key) {
    text_.pop_back();
    if (text_.size() > 1) text_ += ',';
    text_ += std::to_string(static_cast<std::int32_t>(key));
    text_ += '}';
  }
  [[nodiscard]] bool isEmpty() const { return text_.size() == 2; }
  [[nodiscard]] Cell cell() const { return Cell::ofText(text_); }

 private:
  std::string text_ = "{}";
};

struct KeyPairs {
  KeyArray firsts;
  KeyArray seconds;

  void add(std::uint32_t first, std::uint32_t second) {
    firsts.add(first);
    seconds.add(second);
  }
};

std::string callOnPairs(std::string_view function) {
  return fmt::format("SELECT count({}(a, b)) FROM unnest($1::int[], $2::int[]) AS k (a, b)", function);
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

  bool appendAll(std::span<const ByteBuffer> records) override {
    static const std::string kSql = callOnPairs("pg_advisory_lock_shared");
    const KeyPairs keys = note(records);
    runApart({kSql, std::array{keys.firsts.cell(), keys.seconds.cell()}});
    return true;
  }

  void truncate(std::size_t count) override { withdraw(count, claims_); }

  void extendInto(Connection& host, CatalogFormat format) override {
    const std::uint64_t key = std::uint64_t{raw(database_)} << 32 | connection_->integer("SELECT pg_backend_pid()");
    host.execute("SELECT pg_advisory_xact_lock_shared($1::bigint)",
                 std::array{Cell::ofInteger(static_cast<std::int64_t>(key))});
    if (format == CatalogFormat::First) return;
    host.execute("SELECT pg_advisory_xact_lock_shared($1::int, $2::int)",
                 std::array{keyCell(kLatchKey), keyCell(keyOf(Claim::WholeDatabase))});
  }

  [[nodiscard]] bool hasClaims() const override { return true; }

  bool appendUnlessClaimed(const Claims& own, const Claims& rivals, std::span<const ByteBuffer> records) override {
    static const std::string kSql = fmt::format(kAppendUnlessClaimed, kLatchKey);
    KeyArray added;
    for (const Claim claim : own) {
      if (claims_.insert(claim).second) added.add(keyOf(claim));
    }
    KeyArray tested;
    for (const Claim claim : rivals) tested.add(keyOf(claim));
    const KeyPairs keys = note(records);
    const std::array parameters{added.cell(), keyCell(gateKey()), tested.cell(), keys.firsts.cell(),
                                keys.seconds.cell()};
    const std::unique_ptr<RowReader> locked = runApart({kSql, parameters});
    if (locked->next() && locked->row()[0].integer() > 0) return true;
    records_.resize(records_.size() - records.size());
    return false;
  }

  void withdraw(std::size_t count, const Claims& kept) override {
    static const std::string kSql = callOnPairs("pg_advisory_unlock_shared");
    KeyPairs keys;
    for (std::size_t i = count; i < records_.size(); ++i) {
      for (const auto& [first, second] : records_[i]) keys.add(first, second);
    }
    Claims remaining;
    for (const Claim claim : claims_) {
      if (kept.contains(claim)) {
        remaining.insert(claim);
      } else {
        keys.add(kLatchKey, keyOf(claim));
      }
    }
    if (keys.firsts.isEmpty()) return;
    // Unlike a query, a pipeline needs no round trip of its own to prepare a statement.
    connection_->pipeline(std::array{Command{kSql, std::array{keys.firsts.cell(), keys.seconds.cell()}}});
    records_.resize(std::min(count, records_.size()));
    claims_ = std::move(remaining);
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

  std::vector<LockClient> clients() override { return labelledSessions(*connection_); }
  std::vector<BlockedSession> blockedSessions() override { return blockedSessionsOn(*connection_); }
  std::vector<SessionWait> sessionWaits() override { return sessionWaitsOn(*connection_); }
  std::optional<LockClient> writerOf(std::string_view schema) override {
    return sessionHolding(*connection_, writersAdvisoryKey(schema));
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

  static Cell keyCell(std::uint32_t key) { return Cell::ofInteger(static_cast<std::int32_t>(key)); }

  // These go with the latch's first key. The latch's second is 0, a gate's is even and a claim's is odd. Two claims
  // with one key only send a request the long way.
  [[nodiscard]] std::uint32_t gateKey() const { return (raw(database_) & ~1U) | 2U; }
  [[nodiscard]] std::uint32_t keyOf(Claim claim) const {
    std::array<std::uint8_t, sizeof database_ + sizeof claim> bytes{};
    storeBigEndian(MutableBytes(bytes).first(sizeof database_), raw(database_));
    storeBigEndian(MutableBytes(bytes).last(sizeof claim), raw(claim));
    return static_cast<std::uint32_t>(hashBytes(bytes)) | 1U;
  }

  // It comes before the locking, so that withdraw() also removes a record for which the server ran out of room.
  KeyPairs note(std::span<const ByteBuffer> records) {
    std::uint32_t position = 0;
    for (const AdvisoryKeys& earlier : records_) position += static_cast<std::uint32_t>(earlier.size());
    KeyPairs pairs;
    for (ByteBuffer record : records) {
      AdvisoryKeys& keys = records_.emplace_back();
      keys[kRecordLengthTag + position++] = static_cast<std::uint32_t>(record.size());
      record.resize((record.size() + 3) / 4 * 4);
      for (std::size_t at = 0; at < record.size(); at += 4) keys[kRecordWordTag + position++] = load32(record, at);
      for (const auto& [first, second] : keys) pairs.add(first, second);
    }
    return pairs;
  }

  // Within a transaction the command has a savepoint. So the transaction's locks that it takes end with it, and if the
  // server runs out of room, the latch can still be released.
  std::unique_ptr<RowReader> runApart(const Command& command) {
    static const std::string kBegin = "SAVEPOINT ot_lock";
    static const std::string kUndo = "ROLLBACK TO ot_lock";
    static const std::string kEnd = "RELEASE ot_lock";
    if (!connection_->inTransaction()) return std::move(connection_->pipeline({&command, 1}).at(0));
    const std::array commands{Command{kBegin, {}}, command, Command{kUndo, {}}, Command{kEnd, {}}};
    try {
      return std::move(connection_->pipeline(commands).at(1));
    } catch (const Error& error) {
      if (error.cause() != Error::Cause::ConnectionLost) connection_->pipeline(std::span(commands).last(2));
      throw;
    }
  }

  std::shared_ptr<Connection> connection_;
  DatabaseKey database_;
  std::vector<AdvisoryKeys> records_;
  Claims claims_;
};

}  // namespace

std::unique_ptr<LockTable> makePostgresqlLockTable(std::shared_ptr<Connection> connection, DatabaseKey database) {
  return std::make_unique<PgLockTable>(std::move(connection), database);
}

std::int64_t writersAdvisoryKey(std::string_view schema) {
  return static_cast<std::int64_t>(hashBytes(asBytes(fmt::format("turboferry writes {}", schema))) >> 1);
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
