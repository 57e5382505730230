// One prepared statement for each of libot's calls, each awaited before the next is sent. The tables' triggers give a
// new row its record number, its places and its automatic master entry.
//
// It does less than libot in these ways. An INSERT reports no record number, count or neighbours. A DELETE frees no
// record, and does not look whether the automatic master entry is still needed; here it always is. A read finds no
// neighbours. On SQLite, a posting takes no lock but that of its transaction.
#include "core/base/text.h"
#include "writes/bank_writer.h"
#include "writes/prepared_sql.h"

namespace tf {
namespace {

class PlainSqlWriter final : public BankWriter {
 public:
  PlainSqlWriter(const std::string& target, const std::string& set) : sql_(connectToBank(target)) {
    const auto prepare = [&](std::string_view sql) { return sql_->prepare(replaceAll(sql, "{table}", set)); };
    const std::string select = "SELECT IMAXSOFT13_SEQ_NO, AMOUNT, ACCOUNT, BRANCH, STAMP, MEMO FROM {table} WHERE ";
    insert_ = prepare("INSERT INTO {table} (ACCOUNT, BRANCH, STAMP, AMOUNT, MEMO) VALUES ($1, $2, $3, $4, $5)");
    update_ = prepare("UPDATE {table} SET AMOUNT = $1 WHERE IMAXSOFT13_SEQ_NO = $2");
    delete_ = prepare("DELETE FROM {table} WHERE IMAXSOFT13_SEQ_NO = $1");
    byRecord_ = prepare(select + "IMAXSOFT13_SEQ_NO = $1");
    firstOnChain_ = prepare(select + "ACCOUNT = $1 ORDER BY IMAXSOFT13_PATH_01 LIMIT 1");
    count_ = prepare("SELECT count(*) FROM {table} WHERE ACCOUNT = $1");
    begin_ = prepare(isServer(target) ? "BEGIN" : "BEGIN IMMEDIATE");
    commit_ = prepare("COMMIT");
    if (!isServer(target)) return;
    lockUntilCommit_ = prepare("SELECT pg_advisory_xact_lock($1)");
    lock_ = prepare("SELECT pg_advisory_lock($1)");
    unlock_ = prepare("SELECT pg_advisory_unlock($1)");
  }

  void lockBranch(std::int32_t /*branch*/) override {}

  void put(const Posting& posting) override {
    insert_({posting.account, posting.branch, posting.stamp, amountIn(posting.amount),
             trimmed({posting.memo.data(), posting.memo.size()})});
  }

  void addToAmount() override { update_({current_.at(kAmount) + 1, current_.at(kRecord)}); }
  void erase() override { delete_({current_.at(kRecord)}); }
  void read(std::int32_t record) override { current_ = byRecord_({record}); }
  void forget() override {}
  std::int64_t find(std::int32_t account) override { return count_({account}).at(0); }

  void post(const Posting& posting, Commits commits) override {
    const bool once = commits == Commits::Once;
    if (once) begin_({});
    if (lock_) (once ? lockUntilCommit_ : lock_)({posting.account});
    find(posting.account);
    current_ = firstOnChain_({posting.account});
    addToAmount();
    put(posting);
    if (once) commit_({});
    if (lock_ && !once) unlock_({posting.account});
  }

 private:
  static constexpr std::size_t kRecord = 0;
  static constexpr std::size_t kAmount = 1;

  std::unique_ptr<PreparedSql> sql_;
  PreparedStatement insert_, update_, delete_, byRecord_, firstOnChain_, count_;
  PreparedStatement begin_, commit_, lockUntilCommit_, lock_, unlock_;
  std::vector<std::int64_t> current_;
};

}  // namespace

std::unique_ptr<BankWriter> makePlainSqlWriter(const std::string& target, const std::string& set) {
  return std::make_unique<PlainSqlWriter>(target, set);
}

}  // namespace tf
