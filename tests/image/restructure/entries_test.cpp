// Changes of items and sets.
#include "image/restructure/shop_test.h"

namespace tf::test {
namespace {

using testing::ElementsAre;
using testing::UnorderedElementsAre;

SHOP_ON(ChangedEntries, Engine::Sqlite, Engine::Postgresql);

TEST_P(ChangedEntries, ItemsAreAddedResizedRetypedAndReordered) {
  ASSERT_TRUE(applies({{"PET, X4;", "PET, X6; AGE, 2Z2; COAT, U2;"},
                       {"RANK, K1; DUE, P4;", "RANK, Z4; DUE, P8;"},
                       {"PET, RANK, DUE", "AGE, DUE, PET, COAT, RANK"}}));
  EXPECT_EQ(columnsOf("PETS"), "OWNER TAG AGE_001 AGE_002 DUE PET COAT RANK PATH_01 PATH_02 SEQ_NO");
  EXPECT_EQ(target.text("SELECT AGE_002, DUE, PET, RANK FROM PETS WHERE IMAXSOFT13_SEQ_NO IN (3, 4) ORDER BY RANK"),
            "0|-100|Kit|1 0|<null>|Fido|300");
  const auto db = libot();
  EXPECT_THAT(
      db->entries("PETS"),
      ElementsAre("ANNAdg0000" + unhex("0000012C") + "Rex     000C", "ANNEct0000" + unhex("0000007F") + "Tom     000B",
                  "ANNAct0000" + unhex("0000100D") + "Kit     000A", "BOB dg0000    Fido    030{",
                  "ANNAdg0000" + unhex("0000000C") + "Ace     000A"));
  EXPECT_THAT(db->chain("PETS", "OWNER", "ANNA"), ElementsAre(3, 5, 1));
  EXPECT_THAT(db->chain("PETS", "TAG", "dg"), ElementsAre(4, 5, 1));
}

TEST_P(ChangedEntries, CuttingOrDroppingDataNeedsForce) {
  const Edits edits{{"CITY, X6", "CITY, X4"}, {"RANK, K1", "RANK, Z2"}, {"PET, RANK, DUE", "PET, RANK"}};
  EXPECT_TRUE(refuses(edits, {"1 row with a value of CITY that X4 cannot hold",
                              "1 row with a value of RANK that Z2 cannot hold, first at SEQ_NO 4",
                              "3 rows with a value in the dropped item DUE", "--force"}));
  EXPECT_TRUE(refuses(edits, {"3 rows"}, {"--dry-run"}));
  ASSERT_TRUE(applies(edits, {"--force"}));
  const auto db = libot();
  EXPECT_THAT(db->entries("OWNERS"), UnorderedElementsAre("ANNAOslo", "ANNEBerg", "BOB     ", "CLEORome"));
  EXPECT_EQ(db->records("PETS").at(4), "BOB dgFido00");
  EXPECT_EQ(target.text("SELECT count(*) FROM OT_KEPT WHERE COLUMN_NAME = 'DUE'"), "0");
}

TEST_P(ChangedEntries, WhatHoldsNothingGoesWithoutForce) {
  target.query("DELETE FROM NOTES; UPDATE PETS SET RANK = 0; UPDATE OWNERS SET CITY = 'Ur'");
  ASSERT_TRUE(applies({{"CITY, X6", "CITY, X2"},
                       {"PET, RANK, DUE", "PET, DUE"},
                       {"NAME: NOTES, DETAIL (/6);\nENTRY: NOTE;\nCAPACITY: 9(3);\n", ""}}));
  EXPECT_EQ(libot()->records("PETS").at(2), "ANNEctTom " + unhex("007F"));
  EXPECT_NE(target.errorOf("SELECT * FROM NOTES"), "");
}

TEST_P(ChangedEntries, SetsAreAddedAndDropped) {
  const Edits edits{{"NAME: NOTES, DETAIL (/6);\nENTRY: NOTE;", "NAME: VISITS, DETAIL;\nENTRY: OWNER(OWNERS), NOTE;"},
                    {"OWNER(1)", "OWNER(2)"}};
  EXPECT_TRUE(refuses(edits, {"NOTES: 3 rows in the dropped set"}));
  ASSERT_TRUE(applies(edits, {"--force"}));
  target.query("INSERT INTO VISITS (OWNER, NOTE) VALUES ('CLEO', 'new')");
  EXPECT_NE(target.errorOf("DELETE FROM OWNERS WHERE OWNER = 'CLEO'"), "");
  EXPECT_THAT(libot()->entries("VISITS"), ElementsAre("CLEOnew "));
}

TEST_P(ChangedEntries, RenamedItemsAndSetsKeepTheirData) {
  const Edits edits{{"OWNERS", "PEOPLE"}, {"OWNER", "PERSON"}, {" CITY", " TOWN"}};
  const Texts renames{"--rename", "OWNERS=PEOPLE,OWNER=PERSON,CITY=TOWN"};
  ASSERT_TRUE(applies(edits, renames));
  EXPECT_EQ(target.text("SELECT TOWN, PET FROM PEOPLE JOIN PETS USING (PERSON) WHERE RANK = 2"), "Bergen|Tom");
  EXPECT_THAT(libot()->chain("PETS", "PERSON", "ANNA"), ElementsAre(3, 5, 1));
  EXPECT_TRUE(contains(change(edits, renames).out, {"No changes"}));
}

TEST_P(ChangedEntries, ASurvivorKeepsItsNameWhenANewItemWouldHaveIt) {
  ASSERT_TRUE(applies({{"NOTE, X4;", "NOTE, X4; A-B, I1;"}, {"ENTRY: NOTE", "ENTRY: NOTE, A-B"}}));
  target.query("UPDATE NOTES SET A_B = 7");
  writeFile(folder / "words", "LATER\nNOTE\n");
  ASSERT_TRUE(applies(
      {{"NOTE, X4;", "NOTE, X4; A/B, I1; A-B, I1; LATER, X2;"}, {"ENTRY: NOTE", "ENTRY: A/B, NOTE, A-B, LATER"}},
      {"-rwords"}));
  EXPECT_EQ(columnsOf("NOTES"), "A_B_2 NOTE A_B LATER_IMS SEQ_NO");
  EXPECT_EQ(target.text("SELECT DISTINCT A_B_2, A_B FROM NOTES"), "0|7");
}

TEST_P(ChangedEntries, ACapacityBelowTheCountNeedsForceAndCostsNothing) {
  EXPECT_TRUE(refuses({{"21(3)", "3(3)"}}, {"PETS: 2 rows beyond the capacity of 3, with 5 in the set"}));
  ASSERT_TRUE(applies({{"21(3)", "3(3)"}}, {"--force"}));
  EXPECT_EQ(libot()->entries("PETS").size(), 5);
}

TEST_P(ChangedEntries, ATableThatOutgrowsTheEngineIsFoldedAndUnfolded) {
  std::string items;
  std::string fields;
  for (int i = 0; i < 8; ++i) {
    items += fmt::format("\nW{}, 254X1;", i);
    fields += fmt::format(",\nW{}", i);
  }
  ASSERT_TRUE(applies({{"NOTE, X4;", "NOTE, 2X2;"}}));
  EXPECT_EQ(columnsOf("NOTES"), "NOTE_001 NOTE_002 SEQ_NO");
  ASSERT_TRUE(
      applies({{"NOTE, X4;", "NOTE, 2X2;" + items}, {"ENTRY: NOTE", "ENTRY: NOTE" + fields}, {"9(3)", "9(1)"}}));
  EXPECT_EQ(columnsOf("NOTES"), "NOTE W0 W1 W2 W3 W4 W5 W6 W7 SEQ_NO");
  EXPECT_EQ(libot()->records("NOTES").at(1), "0012" + std::string(8 * 254, ' '));
  ASSERT_TRUE(applies({{"NOTE, X4;", "NOTE, 2X2;"}}));
  EXPECT_EQ(target.text("SELECT NOTE_002 FROM NOTES WHERE NOTE_001 = '00'"), "12");
}

TEST_P(ChangedEntries, WhatLibotLeftBehindSurvivesRenumberedSets) {
  const Edits counted{{"NOTE, X4;", "NOTE, X4; QTY, P4;"}, {"ENTRY: NOTE", "ENTRY: NOTE, QTY"}};
  ASSERT_TRUE(applies(counted));
  {
    const auto db = libot();
    ASSERT_EQ(db->caller.lock(1), 0);
    ASSERT_EQ(db->caller.put("NOTES;", "only", "NOTE;"), 0);
    for (const auto& [set, record] : {std::pair("NOTES;", 2), {"PETS;", 3}}) {
      ASSERT_EQ(db->caller.getRecord(set, record), 0);
      ASSERT_EQ(db->caller.erase(set), 0);
    }
  }
  Edits edits{counted[0],
              {"NAME: NOTES, DETAIL (/6);\nENTRY: NOTE;\nCAPACITY: 9(3);\n", ""},
              {"NAME: PETS", "NAME: NOTES, DETAIL (/6);\nENTRY: QTY, NOTE;\nCAPACITY: 9(3);\nNAME: PETS"}};
  ASSERT_TRUE(applies(edits));
  EXPECT_EQ(target.text("SELECT QTY FROM NOTES WHERE NOTE = 'only'"), "0");
  const auto db = libot();
  EXPECT_EQ(db->records("NOTES").at(4), unhex("0000") + "only");
  ASSERT_EQ(db->caller.lock(1), 0);
  ASSERT_EQ(db->caller.put("NOTES;", "next", "NOTE;"), 0);
  EXPECT_EQ(db->caller.status.record, 2);
  ASSERT_EQ(db->caller.put("PETS;", "BOB ct", "OWNER,TAG;"), 0);
  EXPECT_EQ(db->caller.status.record, 3);
}

TEST_P(ChangedEntries, ASequenceNeverGivesANumberTwice) {
  target.query("INSERT INTO NOTES (NOTE) VALUES ('four'); DELETE FROM NOTES WHERE NOTE = 'four'");
  ASSERT_TRUE(applies({{"NOTE, X4", "NOTE, X6"}}));
  target.query("INSERT INTO NOTES (NOTE) VALUES ('five')");
  EXPECT_EQ(target.text("SELECT IMAXSOFT13_SEQ_NO FROM NOTES WHERE NOTE = 'five'"), "5");
}

TEST_P(ChangedEntries, AValueThatNeverFittedItsItemNeedsForce) {
  target.query("UPDATE PETS SET RANK = 70000 WHERE PET = 'Tom'");
  EXPECT_TRUE(refuses({{"PET, X4", "PET, X6"}}, {"1 row with a value in the column RANK", "SEQ_NO 2"}));
  ASSERT_TRUE(applies({{"PET, X4", "PET, X6"}}, {"--force"}));
  EXPECT_EQ(target.text("SELECT RANK FROM PETS WHERE PET = 'Tom'"), "0");
}

}  // namespace
}  // namespace tf::test
