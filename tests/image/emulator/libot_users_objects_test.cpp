// Changes through libot beside users' triggers and foreign keys. A call that fails has changed nothing.
#include "image/emulator/libot_caller.h"

namespace tf::test {
namespace {

class BesideUsersObjects : public KennelTest {
 protected:
  static constexpr int kSqlFailure = -9003;

  void SetUp() override {
    KennelTest::SetUp();
    ASSERT_EQ(db.open(3), 0);
    ASSERT_EQ(db.put("PETS;", "AAtt05" + half(1)), 0);
    ASSERT_EQ(db.getRecord("PETS;", 1), 0);
  }

  void addTrigger(std::string_view when, std::string_view statement) const {
    target.query(
        GetParam() == Engine::Sqlite
            ? fmt::format("CREATE TRIGGER MINE {} ON PETS BEGIN {}; END", when, statement)
            : fmt::format("CREATE FUNCTION mine() RETURNS trigger LANGUAGE plpgsql SET search_path = kennel AS "
                          "$$ BEGIN {1}; RETURN NULL; END $$; "
                          "CREATE TRIGGER MINE {0} ON PETS FOR EACH ROW EXECUTE FUNCTION mine()",
                          when, statement));
  }
  void swallow(const std::string& event) const {
    addTrigger("BEFORE " + event, GetParam() == Engine::Sqlite ? "SELECT RAISE(IGNORE)" : "NULL");
  }

  [[nodiscard]] std::string everything() const {
    return target.text("SELECT * FROM PETS ORDER BY IMAXSOFT13_SEQ_NO") + " / " + target.text("SELECT TAG FROM TAGS") +
           " / " + target.text("SELECT count(*) FROM OT_DOCUMENT");
  }

  // Alone, and in a dynamic transaction that the program then tries to commit.
  void expectFailsAndChangesNothing(const std::function<int()>& call, Phrases cause) {
    const std::string before = everything();
    EXPECT_EQ(call(), kSqlFailure);
    EXPECT_TRUE(contains(db.explained(), cause));
    EXPECT_EQ(everything(), before);
    ASSERT_EQ(db.transact(DBXBEGIN), 0);
    EXPECT_EQ(call(), kSqlFailure);
    if (db.transact(DBXEND) != 0) {
      EXPECT_EQ(db.transact(DBXUNDO), 0);
    }
    EXPECT_EQ(everything(), before);
  }

  std::function<int()> put = [this] { return db.put("PETS;", "AAuu01" + half(2)); };
  std::function<int()> update = [this] { return db.update("PETS;", half(2), "QTY;"); };
  std::function<int()> erase = [this] { return db.erase("PETS;"); };
};
INSTANTIATE_TEST_SUITE_P(On, BesideUsersObjects, testing::Values(Engine::Sqlite, Engine::Postgresql),
                         testing::PrintToStringParamName());

TEST_P(BesideUsersObjects, APutWhoseChainCannotBeReadIsNotCommitted) {
  target.query("UPDATE PETS SET IMAXSOFT13_SEQ_NO = -5");
  expectFailsAndChangesNothing(put, {"no record number"});
}

TEST_P(BesideUsersObjects, ASwallowedPutFails) {
  swallow("INSERT");
  expectFailsAndChangesNothing(put, {"is not there once written", "trigger"});
}

TEST_P(BesideUsersObjects, ASwallowedUpdateFails) {
  swallow("UPDATE");
  expectFailsAndChangesNothing(update, {"record 1 of PETS has another QTY"});
}

TEST_P(BesideUsersObjects, ASwallowedDeleteFails) {
  swallow("DELETE");
  expectFailsAndChangesNothing(erase, {"record 1 of PETS is still there"});
}

TEST_P(BesideUsersObjects, AnAlteredPutFails) {
  addTrigger("AFTER INSERT", "UPDATE PETS SET QTY = 9 WHERE IMAXSOFT13_SEQ_NO = NEW.IMAXSOFT13_SEQ_NO");
  expectFailsAndChangesNothing(put, {"of PETS has another QTY"});
}

TEST_P(BesideUsersObjects, ATriggerMayFillAColumnOfItsOwn) {
  target.query("ALTER TABLE PETS ADD COLUMN MINE integer");
  addTrigger("AFTER INSERT", "UPDATE PETS SET MINE = 9 WHERE IMAXSOFT13_SEQ_NO = NEW.IMAXSOFT13_SEQ_NO");
  EXPECT_EQ(put(), 0);
  EXPECT_EQ(target.text("SELECT QTY, MINE FROM PETS ORDER BY 1"), "1|<null> 2|9");
}

TEST_P(BesideUsersObjects, AForeignKeyRefusesADelete) {
  target.query("CREATE TABLE MINE (PET bigint REFERENCES PETS (IMAXSOFT13_SEQ_NO)); INSERT INTO MINE VALUES (1)");
  expectFailsAndChangesNothing(erase, {"constraint"});
}

TEST_P(BesideUsersObjects, AForeignKeysActionIsCarriedOut) {
  target.query(
      "CREATE TABLE MINE (PET bigint REFERENCES PETS (IMAXSOFT13_SEQ_NO) ON DELETE SET NULL); INSERT INTO MINE VALUES "
      "(1)");
  EXPECT_EQ(erase(), 0);
  EXPECT_EQ(target.text("SELECT * FROM MINE"), "<null>");
}

}  // namespace
}  // namespace tf::test
