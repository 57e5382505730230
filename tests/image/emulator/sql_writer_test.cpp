#include <sys/wait.h>
#include <unistd.h>

#include "image/emulator/written_base.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

class SqlWriter : public EngineTest {
 protected:
  void inBothFormats(const std::function<void()>& test) {
    root = writeLedger(folder.path());
    for (const char* format : {"1", "2"}) {
      SCOPED_TRACE(format);
      isFirstFormat = *format == '1';
      if (!isFirstFormat) target.renew();
      target.useSchema("ledger");
      ASSERT_TRUE(exits(migrate(root, {"--catalog-format", format}), 0));
      test();
      EXPECT_TRUE(passesIntegrity(target));
    }
  }
  // Its record numbers then come from a sequence.
  [[nodiscard]] bool locksRows() const { return !isFirstFormat && GetParam() == Engine::Postgresql; }
  [[nodiscard]] WrittenBase open(std::string_view name = "LEDGER") const { return {target.address(), name}; }
  static unsigned add(const WrittenBase& ledger, std::string_view text,
                      RecordChoice choice = RecordChoice::LastDeleted) {
    return raw(ledger.put(kLedgerLines, ledgerLine(text), choice));
  }

  FilePath root;
  bool isFirstFormat = true;
};
INSTANTIATE_TEST_SUITE_P(On, SqlWriter, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(SqlWriter, TheLastDeletedRecordIsReusedFirstByAnyOpen) {
  inBothFormats([&] {
    const WrittenBase first = open();
    EXPECT_EQ(add(first, "BB0A10"), 3U);
    EXPECT_EQ(add(first, "BB0A20"), 4U);
    for (const unsigned record : {1U, 4U, 2U}) first.erase(kLedgerLines, record);
    const WrittenBase second = open();
    EXPECT_EQ(add(second, "BB0A30", RecordChoice::HighWaterMark), 5U);
    for (const unsigned record : {2U, 4U, 1U, 6U}) EXPECT_EQ(add(second, "BB0A40"), record);
    EXPECT_EQ(ledgerChain(target, "BB"), "3 5 2 4 1 6");
  });
}

TEST_P(SqlWriter, AFreedNumberThatPlainSqlHasTakenIsPassedOver) {
  inBothFormats([&] {
    const WrittenBase ledger = open();
    ledger.erase(kLedgerLines, 1);
    target.query("INSERT INTO LINES (KIND, CODE, IMAXSOFT13_SEQ_NO) VALUES ('BB', 1, 1)");
    EXPECT_EQ(add(ledger, "BB0A10"), 3U);
  });
}

TEST_P(SqlWriter, ASortedChainOrdersByRawBytesAndPutsFullTiesLast) {
  inBothFormats([&] {
    const WrittenBase ledger = open();
    add(ledger, "AA0A20");
    add(ledger, "AA0A05");
    // As numbers, -1 would come before +1.
    ledger.put(kLedgerLines, ledgerLine("AA0A20", "001D"));
    add(ledger, "AA0A20");
    EXPECT_EQ(ledgerChain(target, "AA"), "4 1 3 6 5 2");
  });
}

TEST_P(SqlWriter, SortedInsertionMovesOnlyThePlacesThatAreInItsWay) {
  inBothFormats([&] {
    const WrittenBase ledger = open();
    add(ledger, "AA0A40");
    add(ledger, "AA0A50");
    ledger.erase(kLedgerLines, 3);
    const std::string ends = "SELECT IMAXSOFT13_PATH_01 FROM LINES WHERE RANK IN ('10', '50') ORDER BY 1";
    const std::string before = target.text(ends);
    add(ledger, "AA0A20");
    EXPECT_EQ(target.text("SELECT RANK FROM LINES ORDER BY IMAXSOFT13_PATH_01"), "10 20 30 50");
    EXPECT_EQ(target.text(ends), before);
  });
}

TEST_P(SqlWriter, OnlyACriticalItemRelinksAnEntry) {
  inBothFormats([&] {
    const WrittenBase ledger = open();
    add(ledger, "AA0A30");
    ledger.update(kLedgerLines, 2, ledgerLine("??????", "999C"), {4});
    EXPECT_EQ(ledgerChain(target, "AA"), "1 2 3");
    ledger.update(kLedgerLines, 3, ledgerLine("????01"), {3});
    EXPECT_EQ(ledgerChain(target, "AA"), "3 1 2");
    ledger.update(kLedgerLines, 2, ledgerLine("BB0B??"), {1, 2});
    ledger.update(kLedgerLines, 1, ledgerLine("BB????"), {1});
    EXPECT_EQ(ledgerChain(target, "BB"), "1 2");
    EXPECT_EQ(exportRaw("LINES").out, ledgerLine("BB0A10") + ledgerLine("BB0B30", "999C") + ledgerLine("AA0A01"));
  });
}

TEST_P(SqlWriter, AnAutomaticMasterComesWithItsFirstDetailAndGoesWithItsLast) {
  inBothFormats([&] {
    const WrittenBase ledger = open();
    add(ledger, "BB0710");
    EXPECT_EQ(exportRaw("CODES").out, "0A07");
    ledger.erase(kLedgerLines, 1);
    EXPECT_EQ(exportRaw("CODES").out, "0A07");
    ledger.update(kLedgerLines, 2, ledgerLine("??07??"), {2});
    EXPECT_EQ(exportRaw("CODES").out, "07");
    ledger.erase(kLedgerLines, 2);
    ledger.erase(kLedgerLines, 3);
    EXPECT_EQ(target.text("SELECT count(*) FROM CODES UNION ALL SELECT count(*) FROM OT_KEPT"), "0 0");
  });
}

TEST_P(SqlWriter, RefusalsHaveHpsNumbersAndChangeNothing) {
  inBothFormats([&] {
    const WrittenBase ledger = open();
    const auto used =
        static_cast<unsigned>(std::stoul(target.text("SELECT IMAXSOFT13_SEQ_NO FROM KINDS WHERE KIND = 'AA'")));
    EXPECT_EQ(refusalOf([&] { ledger.put(kLedgerKinds, "AAzz"); }), 43);
    EXPECT_EQ(refusalOf([&] { ledger.erase(kLedgerKinds, used); }), 44);
    EXPECT_EQ(refusalOf([&] { ledger.update(kLedgerKinds, used, "CCaa", {1}); }), 41);
    EXPECT_EQ(refusalOf([&] { add(ledger, "ZZ0B10"); }), 101);
    EXPECT_EQ(refusalOf([&] { ledger.update(kLedgerLines, 1, ledgerLine("ZZ0B10"), {1, 2}); }), 101);
    EXPECT_EQ(refusalOf([&] { ledger.erase(kLedgerLines, 9); }), 17);
    EXPECT_EQ(refusalOf([&] { ledger.update(kLedgerLines, 9, ledgerLine("AA0A10"), {4}); }), 17);
    EXPECT_EQ(exportRaw("CODES").out, "0A");
    EXPECT_EQ(add(ledger, "AA0A10"), 3U);
  });
}

TEST_P(SqlWriter, BytesThatAreNoNumberAreHeldAsZeroUntilTheyChange) {
  inBothFormats([&] {
    const WrittenBase ledger = open();
    ledger.update(kLedgerLines, 1, ledgerLine("??????", "0000"), {4});
    EXPECT_EQ(
        target.text("SELECT AMOUNT, HELD_AS_ZERO, STORED_BYTES FROM LINES JOIN OT_KEPT ON SEQ_NO = IMAXSOFT13_SEQ_NO"),
        "0|1|0000");
    EXPECT_EQ(exportRaw("LINES").out, ledgerLine("AA0A10", "0000") + ledgerLine("AA0A30"));
    ledger.update(kLedgerLines, 1, ledgerLine("??????", "000C"), {4});
    EXPECT_EQ(target.text("SELECT count(*) FROM OT_KEPT"), "0");
  });
}

TEST_P(SqlWriter, KeptBytesThatPlainSqlLeftDoNotReachANewEntry) {
  inBothFormats([&] {
    const WrittenBase ledger = open();
    ledger.put(kLedgerLines, ledgerLine("BB0A10", "001F"));
    target.query("DELETE FROM LINES WHERE KIND = 'BB'");
    if (!isFirstFormat) {
      target.query(locksRows() ? "ALTER SEQUENCE S01_LINES RESTART"
                               : "UPDATE sqlite_sequence SET seq = 2 WHERE name = 'LINES'");
    }
    ledger.writer->put(SetNumber{kLedgerLines}, asBytes(ledgerLine("BB0A10")), RecordChoice::LastDeleted);
    EXPECT_EQ(ledgerChain(target, "BB"), "3");
    EXPECT_TRUE(exportRaw("LINES").out.ends_with(ledgerLine("BB0A10")));
  });
}

TEST_P(SqlWriter, KeysThatSqlWouldMergeOrLoseAreRefusedWithTheCause) {
  inBothFormats([&] {
    const WrittenBase ledger = open();
    const int refused = raw(ConditionWord::SqlFailure);
    EXPECT_EQ(refusalOf([&] { add(ledger, "AA0110"); }, {"hex 3031 of CODES", "existing key hex 3041"}), refused);
    EXPECT_EQ(refusalOf([&] { add(ledger, "AA  10"); }, {"hex 2020", "no value"}), refused);
    ledger.put(kLedgerKinds, std::string("C\0cc", 4));
    EXPECT_EQ(refusalOf([&] { ledger.put(kLedgerKinds, "C cc"); }, {"hex 4320", "hex 4300"}), refused);
    EXPECT_EQ(refusalOf([&] { add(ledger, "C 0A10"); }, {"hex 4300"}), 101);
    EXPECT_EQ(add(ledger, std::string("C\0"
                                      "0A10",
                                      6)),
              3U);
  });
}

TEST_P(SqlWriter, ATransactionSurvivesARefusalAndOnlyASequenceLeavesAGap) {
  inBothFormats([&] {
    const WrittenBase ledger = open();
    for (const bool commits : {false, true}) {
      const auto transaction = beginTransaction({ledger.base.get()});
      const unsigned gap = commits && locksRows() ? 2 : 0;
      EXPECT_EQ(add(ledger, "BB0B10"), 3 + gap);
      EXPECT_EQ(refusalOf([&] { add(ledger, "ZZ0A10"); }), 101);
      EXPECT_EQ(add(ledger, "BB0A05"), 4 + gap);
      EXPECT_EQ(ledgerChain(target, "BB"), "");
      if (commits) transaction->commit();
    }
    EXPECT_EQ(ledgerChain(target, "BB"), locksRows() ? "6 5" : "4 3");
  });
}

TEST_P(SqlWriter, AnOpenDoesNotWaitForItsOwnProcesssTransaction) {
  inBothFormats([&] {
    const WrittenBase first = open();
    const WrittenBase second = open();
    {
      const auto transaction = beginTransaction({first.base.get()});
      EXPECT_EQ(add(second, "BB0A10"), 3U);
      add(first, "BB0A20");
      // A wait for a row is seen through the lock table, which only DBOPEN joins.
      if (!locksRows()) {
        EXPECT_EQ(refusalOf([&] { add(second, "BB0A30"); }), 26);
      }
    }
    const auto transaction = beginTransaction({first.base.get(), second.base.get()});
    add(first, "BB0A40");
    add(second, "BB0A30");
    transaction->commit();
    EXPECT_EQ(ledgerChain(target, "BB"), locksRows() ? "3 6 5" : "3 5 4");
  });
}

TEST_P(SqlWriter, WritersInSeveralProcessesKeepOrderAndNumbers) {
  inBothFormats([&] {
    constexpr int kWriters = 4;
    constexpr int kRounds = 10;
    const auto work = [&](int writer) {
      const WrittenBase ledger = open();
      for (int round = 0; round < kRounds; ++round) {
        // Where rows are locked, transactions that add and delete under one automatic entry may rightly deadlock.
        const auto transaction = round % 2 == 0 ? beginTransaction({ledger.base.get()}) : nullptr;
        ledger.erase(kLedgerLines, add(ledger, fmt::format("BB0{}50", locksRows() ? "BCDE"[writer] : 'B')));
        add(ledger, fmt::format("BB0A{}{}", round * 7 % kRounds, writer));
        if (transaction) transaction->commit();
      }
    };
    std::vector<pid_t> children;
    for (int writer = 0; writer < kWriters; ++writer) {
      if (children.emplace_back(::fork()) != 0) continue;
      EXPECT_NO_THROW(work(writer));
      ::_exit(HasFailure() ? 1 : 0);
    }
    for (const pid_t child : children) {
      int status = -1;
      ::waitpid(child, &status, 0);
      EXPECT_EQ(status, 0);
    }
    EXPECT_EQ(ledgerChain(target, "BB"),
              target.text("SELECT IMAXSOFT13_SEQ_NO FROM LINES WHERE KIND = 'BB' ORDER BY RANK"));
    EXPECT_EQ(target.text("SELECT count(*) FROM LINES"), "42");
    if (!locksRows()) {
      EXPECT_EQ(target.text("SELECT max(IMAXSOFT13_SEQ_NO) FROM LINES"), "42");
    }
    EXPECT_EQ(exportRaw("CODES").out, "0A");
  });
}

TEST_P(SqlWriter, ReplacingAMigrationForgetsItsDeleteChain) {
  inBothFormats([&] {
    open().erase(kLedgerLines, 1);
    EXPECT_FALSE(std::filesystem::exists(target.address() + "-wal"));
    ASSERT_TRUE(exits(migrate(root, {"--replace"}), 0));
    EXPECT_EQ(add(open(), "BB0A10"), 3U);
  });
}

ON_BOTH_ENGINES(PlainSqlPlaces);

TEST_P(PlainSqlPlaces, ARowSavedWithAnotherRowsPlaceIsRefused) {
  target.useSchema("ledger");
  ASSERT_TRUE(exits(migrate(writeLedger(folder.path())), 0));
  target.query("INSERT INTO LINES (KIND, CODE, RANK) VALUES ('BB', 1, '10')");
  const std::string error = target.errorOf(
      fmt::format("{} INTO LINES SELECT 'AA', CODE, RANK, AMOUNT, 1, 9, {} FROM LINES WHERE KIND = 'BB'",
                  GetParam() == Engine::Sqlite ? "REPLACE" : "INSERT", GetParam() == Engine::Sqlite ? 3 : 4));
  EXPECT_TRUE(contains(lowerCase(error), {"unique constraint"}));
  EXPECT_EQ(ledgerChain(target, "AA"), "1 2");
}

TEST_P(PlainSqlPlaces, ANewRowDoesNotSortByTheBytesOfOneThatHadItsNumber) {
  target.useSchema("ledger");
  ASSERT_TRUE(exits(migrate(writeLedger(folder.path())), 0));
  WrittenBase(target.address(), "LEDGER").put(kLedgerLines, ledgerLine(std::string("AA0A9\0", 6)));
  target.query("DELETE FROM LINES WHERE IMAXSOFT13_SEQ_NO = 3");
  target.query("INSERT INTO LINES (KIND, CODE, RANK, IMAXSOFT13_SEQ_NO) VALUES ('AA', 1, '20', 3)");
  target.query("INSERT INTO LINES (KIND, CODE, RANK) VALUES ('AA', 1, '25')");
  EXPECT_EQ(ledgerChain(target, "AA"), "1 3 4 2");
  EXPECT_EQ(target.text("SELECT count(*) FROM OT_KEPT"), "0");
}

ON_BOTH_ENGINES(SqlWriterRules);

TEST_P(SqlWriterRules, ARealInTheFirstColumnRoundsNoKey) {
  const Model model = ModelBuilder("WIDE")
                          .item("RATE", "E4")
                          .item("SERIAL", "I4")
                          .set("SERIALS", SetKind::Automatic, {"SERIAL"})
                          .set("RATES", SetKind::Detail, {"RATE", "SERIAL>SERIALS"})
                          .build();
  target.useSchema("wide");
  ASSERT_TRUE(exits(migrate(writeDatabase(folder.path(), model, {{}, {}})), 0));
  const WrittenBase wide(target.address(), "WIDE");
  EXPECT_EQ(wide.put(2, unhex("3FF00000000000000020000000000001")), RecordNumber{1});
  wide.erase(2, 1);
  EXPECT_EQ(target.text("SELECT count(*) FROM SERIALS"), "0");
}

TEST_P(SqlWriterRules, ConditionalAndDerivedColumnsFollowTheEntry) {
  const Model model = ModelBuilder("SPLIT")
                          .item("DAY", "X6")
                          .item("KIND", "X2")
                          .item("BODY", "X4")
                          .set("DAYS", SetKind::Automatic, {"DAY"})
                          .set("NOTES", SetKind::Detail, {"DAY>DAYS", "KIND", "BODY"})
                          .build();
  writeFile(folder / "rules.toml", R"(version = 1
[item.DAY]
date = "yymmdd"
[item.BODY]
split = [
  { name = "AMOUNT", start = 1, length = 4, type = "zoned", decimals = 2, when = { item = "KIND", is = "N" } },
  { name = "WORD", start = 1, length = 4, when = { item = "KIND", is = "W" } },
]
)");
  target.useSchema("split");
  const FilePath root = writeDatabase(folder.path(), model, {{}, {"NO DAYW text"}});
  ASSERT_TRUE(exits(migrate(root, {"--rules", folder / "rules.toml"}), 0));
  const WrittenBase split(target.address(), "SPLIT");
  const std::string shown = "SELECT DAY_AS_DATE, AMOUNT, WORD FROM NOTES WHERE IMAXSOFT13_SEQ_NO = 2";
  split.put(2, "991231N 1234");
  EXPECT_EQ(target.text(shown), "1999-12-31|12.34|<null>");
  split.update(2, 2, "980102W ????", {1, 2});
  EXPECT_EQ(target.text(shown), "1998-01-02|<null>|1234");
  EXPECT_EQ(target.text("SELECT DAY_AS_DATE FROM DAYS WHERE DAY_AS_DATE IS NOT NULL"), "1998-01-02");
  split.update(2, 1, "??????N ????", {2});
  EXPECT_EQ(exportRaw("NOTES").out, "NO DAYN text980102W 1234");
  EXPECT_TRUE(passesIntegrity(target));
}

}  // namespace
}  // namespace tf::test
