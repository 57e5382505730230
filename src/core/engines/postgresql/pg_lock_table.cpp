// A note is a run of shared locks with two keys. The first key is a tag and a place in the run; the second is the
// note's length, and after that four of its bytes at a time. pg_locks shows them to everyone.
#include "core/engines/postgresql/pg_lock_table.h"

#include <algorithm>
#include <map>
#include <thread>

#include "core/base/error.h"
#include "core/base/text.h"

namespace tf {
namespace {

constexpr std::uint32_t kTurnKey = kNoteWordTag + kNotePlaces;

// From the first key to the second.
using AdvisoryKeys = std::map<std::uint32_t, std::uint32_t>;

// A note that is being posted or withdrawn lacks some of its words, and does not count.
std::optional<ByteBuffer> noteAt(const AdvisoryKeys& keys, std::uint32_t place, std::uint32_t length) {
  ByteBuffer note;
  while (note.size() < length) {
    const auto word = keys.find(kNoteWordTag + ++place);
    if (word == keys.end()) return std::nullopt;
    note.resize(note.size() + 4);
    store32(note, note.size() - 4, word->second);
  }
  note.resize(length);
  return note;
}

Posting postingOf(Seat seat, const AdvisoryKeys& keys) {
  Posting posting{seat};
  for (const auto& [first, second] : keys) {
    if (first >= kNoteWordTag) break;
    if (auto note = noteAt(keys, first - kNoteLengthTag, second)) posting.notes.push_back(std::move(*note));
  }
  return posting;
}

class ServerBoard final : public Board {
 public:
  ServerBoard(std::shared_ptr<Connection> connection, BaseKey base) : connection_(std::move(connection)), base_(base) {}

  Seat join() override {
    // Without these, the server would keep the locks of a host that has vanished for hours.
    connection_->execute(
        "SELECT set_config(name, wanted, false) FROM pg_catalog.pg_settings JOIN (VALUES ('application_name', $1), "
        "('tcp_keepalives_idle', '30'), ('tcp_keepalives_interval', '10'), ('tcp_keepalives_count', '3')) "
        "AS v (name, wanted) USING (name) WHERE source = 'default' OR name = 'application_name'",
        textRow(std::string(kOpenLabelLead) + BoardUser::ownLabel()));
    return Seat{static_cast<std::uint32_t>(connection_->integer("SELECT pg_backend_pid()"))};
  }

  void push(Bytes note) override {
    std::uint32_t place = 0;
    for (const AdvisoryKeys& earlier : notes_) place += static_cast<std::uint32_t>(earlier.size());
    AdvisoryKeys keys{{kNoteLengthTag + place, static_cast<std::uint32_t>(note.size())}};
    ByteBuffer padded = copyOf(note);
    padded.resize((note.size() + 3) / 4 * 4);
    for (std::size_t at = 0; at < padded.size(); at += 4) keys[kNoteWordTag + ++place] = load32(padded, at);
    // Recorded first, so that keep() also withdraws a note for which the server ran out of room.
    notes_.push_back(keys);
    apply("pg_advisory_lock_shared", keys);
  }

  void keep(std::size_t count) override {
    if (count >= notes_.size()) return;
    AdvisoryKeys keys;
    for (std::size_t i = count; i < notes_.size(); ++i) keys.insert(notes_[i].begin(), notes_[i].end());
    apply("pg_advisory_unlock_shared", keys);
    notes_.resize(count);
  }

  BoardContents read() override {
    static const std::string kSql = fmt::format(
        "SELECT pid, objsubid::int, classid::bigint, objid::bigint FROM pg_catalog.pg_locks "
        "WHERE locktype = 'advisory' AND mode = 'ShareLock' AND granted "
        "AND database = (SELECT oid FROM pg_catalog.pg_database WHERE datname = current_database()) "
        "AND (objsubid = 2 AND classid::bigint BETWEEN {} AND {} OR objsubid = 1 AND classid::bigint = $1)",
        kNoteLengthTag, kTurnKey - 1);
    BoardContents contents;
    std::map<Seat, AdvisoryKeys> bySeat;
    const std::array parameters{Cell::ofInteger(raw(base_))};
    for (const auto rows = connection_->query(kSql, parameters); rows->next();) {
      const auto column = [&](std::size_t index) { return static_cast<std::uint32_t>(rows->row()[index].integer()); };
      if (column(1) == 1) contents.guests.push_back(Seat{column(3)});
      if (column(1) == 2) bySeat[Seat{column(0)}][column(2)] = column(3);
    }
    for (const auto& [seat, keys] : bySeat) contents.postings.push_back(postingOf(seat, keys));
    return contents;
  }

  std::vector<BoardUser> users() override {
    std::vector<BoardUser> users;
    const auto rows = connection_->query(
        "SELECT pid, application_name, usename::text FROM pg_catalog.pg_stat_activity "
        "WHERE datname = current_database() AND application_name LIKE $1 || '%'",
        textRow(kOpenLabelLead));
    while (rows->next()) {
      const Row row = rows->row();
      BoardUser& user = users.emplace_back(BoardUser::fromLabel(row[1].text().substr(kOpenLabelLead.size())));
      user.id = row[0].integer();
      user.seat = Seat{static_cast<std::uint32_t>(user.id)};
      user.logon = printable(row[2].text());
    }
    return users;
  }

  void evict(const BoardUser& user) override {
    connection_->execute("SELECT pg_terminate_backend($1::int)::int", std::array{Cell::ofInteger(user.id)});
    for (int tries = 0; tries < 1000; ++tries) {
      if (std::ranges::count(read().postings, user.seat, &Posting::seat) == 0) return;
      std::this_thread::sleep_for(std::chrono::milliseconds(10));
    }
    throw outputError("connection {} was told to end, but is still there", user.id);
  }

 private:
  void enter() override { connection_->execute(fmt::format("SELECT pg_advisory_lock({}, 0)", kTurnKey)); }
  void leave() override { connection_->execute(fmt::format("SELECT pg_advisory_unlock({}, 0)", kTurnKey)); }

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
  BaseKey base_;
  std::vector<AdvisoryKeys> notes_;
};

}  // namespace

std::unique_ptr<Board> openServerBoard(std::shared_ptr<Connection> connection, BaseKey base) {
  return std::make_unique<ServerBoard>(std::move(connection), base);
}

void announceGuest(Connection& host, Connection& guest, const Plan& guestPlan) {
  const std::uint64_t key = std::uint64_t{raw(baseKeyOf(guestPlan))} << 32 | guest.integer("SELECT pg_backend_pid()");
  host.execute("SELECT pg_advisory_xact_lock_shared($1::bigint)",
               std::array{Cell::ofInteger(static_cast<std::int64_t>(key))});
}

// An open's first note has the base's key in its third to sixth bytes.
std::string opensQuery(const Plan& plan) {
  const auto key = static_cast<std::uint32_t>(hashBytes(asBytes(plan.database)));
  return fmt::format(
      "SELECT pid FROM pg_catalog.pg_locks WHERE locktype = 'advisory' AND objsubid = 2\n"
      "    AND database = (SELECT oid FROM pg_catalog.pg_database WHERE datname = current_database())\n"
      "    AND (classid::bigint = {} AND objid::bigint % 65536 = {} OR classid::bigint = {} AND objid::bigint / 65536 "
      "= {})\n"
      "    AND pid <> pg_backend_pid() GROUP BY pid HAVING count(*) = 2",
      kNoteWordTag + 1, key >> 16, kNoteWordTag + 2, key & 0xFFFF);
}

Statements requireClosedOnServer(const Plan& plan) {
  return postgresqlDialect().failUnless(fmt::format("NOT EXISTS ({})", opensQuery(plan)),
                                        plan.database + " is open through libot; close its programs first");
}

}  // namespace tf
