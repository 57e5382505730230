#include "image/writers/mill.h"

#include <utility>

#include "image/writers/writers_support.h"

namespace tf::test {
namespace {

template <class Value>
std::string nativeBytes(const Value& value) {
  return {reinterpret_cast<const char*>(&value), sizeof value};
}

std::string storedItems(std::initializer_list<std::int32_t> items) {
  std::string entry;
  for (const std::int32_t item : items) entry += storedNumber(item, sizeof item);
  return entry;
}

class MillProgram final : public MillWriter {
 public:
  explicit MillProgram(std::int32_t writer) : writer_(writer) {
    db_.base = "  MILL;";
    require(db_.open(1));
    require(db_.control(5));
  }

  void begin() override {
    lock("MOVES;", "WRITER;", writer_);
    require(db_.transact(DBXBEGIN));
    isInTransaction_ = true;
  }

  void commit() override {
    require(db_.transact(DBXEND));
    isInTransaction_ = false;
    unlock();
  }

  void undo() override {
    if (std::exchange(isInTransaction_, false)) require(db_.transact(DBXUNDO));
    unlock();
  }

  int add(const Move& move) override {
    lock("MOVES;", "WRITER;", writer_);
    require(db_.put("MOVES;", nativeBytes(move)));
    const int record = db_.status.record;
    unlock();
    return record;
  }

  void change(int record, const Move& was, const Move& move) override {
    lockAndRead(record, was);
    require(db_.update("MOVES;", nativeBytes(move)));
    unlock();
  }

  void remove(int record, const Move& was) override {
    lockAndRead(record, was);
    require(db_.erase("MOVES;"));
    unlock();
  }

  int count(std::int32_t account) override {
    lock("ACCOUNTS;", "ACCOUNT;", account);
    require(db_.get("ACCOUNTS;", 7, nativeBytes(account), "OLD-TALLY;"));
    std::int32_t tally = 0;
    std::memcpy(&tally, db_.buffer.data(), sizeof tally);
    require(db_.update("ACCOUNTS;", nativeBytes(++tally), "OLD-TALLY;"));
    unlock();
    return tally;
  }

 private:
  void require(int condition) const {
    if (condition != 0)
      throw Error(condition == OT_DEADLOCK ? Error::Cause::Deadlock : Error::Cause::Other, db_.explained());
  }

  // A transaction keeps its lock from start to end.
  void lock(std::string_view set, std::string_view item, std::int32_t value) {
    if (!isInTransaction_) require(db_.lock(5, half(1) + described(set, item, " =" + nativeBytes(value))));
  }

  void unlock() {
    if (!isInTransaction_) require(db_.unlock());
  }

  void lockAndRead(int record, const Move& expected) {
    lock("MOVES;", "WRITER;", writer_);
    require(db_.getRecord("MOVES;", record));
    if (db_.got() != nativeBytes(expected)) throw outputError("DBGET found another entry in record {}", record);
  }

  Caller db_;
  std::int32_t writer_;
  bool isInTransaction_ = false;
};

class MillApplication final : public MillWriter {
 public:
  MillApplication(const TestDatabase& target, Isolation isolation)
      : sql_(target, "mill"),
        isolation_(isolation),
        begin_(target.engine() == Engine::Sqlite ? "BEGIN IMMEDIATE" : "BEGIN") {
    if (isolation == Isolation::RepeatableRead) sql_.query("SET default_transaction_isolation = 'repeatable read'");
  }

  void begin() override { sql_.query(begin_); }
  void commit() override { sql_.query("COMMIT"); }
  void undo() override { sql_.rollBack(); }

  int add(const Move& move) override {
    return numberFrom(
        fmt::format("INSERT INTO MOVES (ACCOUNT, TAG, GRADE, WRITER, TICKET) VALUES ({}, {}, {}, {}, {}) RETURNING "
                    "IMAXSOFT13_SEQ_NO",
                    move.account, move.tag, move.grade, move.writer, move.ticket));
  }

  void change(int record, const Move& was, const Move& move) override {
    numberFrom(fmt::format("UPDATE MOVES SET ACCOUNT = {}, TAG = {}, GRADE = {} {} RETURNING 1", move.account, move.tag,
                           move.grade, whereHolds(record, was)));
  }

  void remove(int record, const Move& was) override {
    numberFrom(fmt::format("DELETE FROM MOVES {} RETURNING 1", whereHolds(record, was)));
  }

  int count(std::int32_t account) override {
    const auto setTally = [&](const std::string& value) {
      return numberFrom(
          fmt::format("UPDATE ACCOUNTS SET NEW_TALLY = {} + 1 WHERE ACCOUNT = {} RETURNING NEW_TALLY", value, account));
    };
    if (isolation_ == Isolation::Usual) return setTally("NEW_TALLY");
    begin();
    const int tally =
        setTally(std::to_string(numberFrom(fmt::format("SELECT NEW_TALLY FROM ACCOUNTS WHERE ACCOUNT = {}", account))));
    commit();
    return tally;
  }

 private:
  static std::string whereHolds(int record, const Move& move) {
    return fmt::format("WHERE IMAXSOFT13_SEQ_NO = {} AND (ACCOUNT, TAG, GRADE, WRITER, TICKET) = ({}, {}, {}, {}, {})",
                       record, move.account, move.tag, move.grade, move.writer, move.ticket);
  }

  int numberFrom(const std::string& statement) {
    const QueryResult result = sql_.query(statement);
    if (result.rows.size() != 1) throw outputError("{} rows from {}", result.rows.size(), statement);
    return std::stoi(result.rows[0][0]);
  }

  SqlSession sql_;
  Isolation isolation_;
  std::string begin_;
};

}  // namespace

std::ostream& operator<<(std::ostream& stream, const Move& move) {
  return stream << fmt::format("(account {}, tag {}, grade {}, writer {}, ticket {})", move.account, move.tag,
                               move.grade, move.writer, move.ticket);
}

Mill::Mill(Engine engine, const std::vector<Move>& moves) : target(engine, "mill") {
  ModelBuilder builder("MILL");
  for (const char* item : {"ACCOUNT", "OLD-TALLY", "NEW-TALLY", "TAG", "GRADE", "WRITER", "TICKET"})
    builder.item(item, "I2");
  builder.set("ACCOUNTS", SetKind::Manual, {"ACCOUNT", "OLD-TALLY", "NEW-TALLY"})
      .set("TAGS", SetKind::Automatic, {"TAG"});
  builder.set("MOVES", SetKind::Detail, {"ACCOUNT>ACCOUNTS>GRADE", "TAG>TAGS", "GRADE", "WRITER", "TICKET"}, 3000);
  Entries entries(3);
  for (std::int32_t account = 1; account <= kMillAccounts; ++account)
    entries[0].push_back(storedItems({account, 0, 0}));
  for (const Move& move : moves)
    entries[2].push_back(storedItems({move.account, move.tag, move.grade, move.writer, move.ticket}));
  const TempFolder folder;
  mustRun({{programPath("otmigrate"), writeDatabase(folder.path(), builder.build(), entries), target.address()}});
  // The server looks for a deadlock only after this long a wait.
  if (engine == Engine::Postgresql)
    target.query(fmt::format("ALTER DATABASE {} SET deadlock_timeout = '50ms'", target.name()));
  setenv("OT_TARGET", target.address().c_str(), 1);
}

std::unique_ptr<MillWriter> millProgram(std::int32_t writer) { return std::make_unique<MillProgram>(writer); }

std::unique_ptr<MillWriter> millApplication(const TestDatabase& target, Isolation isolation) {
  return std::make_unique<MillApplication>(target, isolation);
}

}  // namespace tf::test
