#include "core/base/json.h"
#include "image/restructure/shop_test.h"

namespace tf::test {
namespace {

Outcome compareShops(const Edits& edits, const Texts& options = {}) {
  const TempFolder folder;
  writeFile(folder / "old", shopSchema());
  writeFile(folder / "new", shopSchema(edits));
  Texts arguments{"tichg", "old", "new"};
  arguments.insert(arguments.end(), options.begin(), options.end());
  return runProgram(arguments, folder.path());
}

TEST(Tichg, FindsNoChangeBetweenARootItsSchemaAndItsTiFile) {
  const TempFolder folder;
  for (const char* fixture : {"music", "depot"}) {
    const std::string root = fixtureRoot(fixture);
    ASSERT_TRUE(exits(runProgram({"tiload", "-d", root, "-t", folder / "ti"}), 0));
    for (const std::string& other : {root + ".schema", (folder / "ti").string()}) {
      const Outcome outcome = runProgram({"tichg", root, other});
      EXPECT_TRUE(exits(outcome, 0));
      EXPECT_EQ(outcome.out, "No changes.\n");
    }
  }
}

TEST(Tichg, ListsChangesOfItems) {
  const Outcome outcome = compareShops({{"CITY, X6;", "CITY, X8; ZIP, 2I2;"},
                                        {"RANK, K1; DUE, P4;", "DUE, Z4 (5/6); RANK, K1;"},
                                        {"PET, X4;", ""},
                                        {"OWNER(1), CITY", "ZIP, OWNER(1), CITY"},
                                        {"PET, RANK, DUE", "DUE, RANK"}});
  EXPECT_EQ(outcome.status, 1);
  EXPECT_EQ(outcome.out,
            "item PET (X4) dropped\n"
            "item CITY resized from X6 to X8\n"
            "item ZIP (2I2) added\n"
            "item DUE retyped from P4 to Z4\n"
            "class lists of item DUE changed from (all/) to (5/6)\n"
            "items reordered from RANK, DUE to DUE, RANK\n"
            "OWNERS: item ZIP added first\n"
            "PETS: item PET dropped\n"
            "PETS: items reordered from RANK, DUE to DUE, RANK\n"
            "9 changes.\n");
}

TEST(Tichg, ListsChangesOfSetsAndPaths) {
  const Outcome outcome = compareShops({{"NAME: NOTES, DETAIL (/6);\nENTRY: NOTE;\nCAPACITY: 9(3);\n", ""},
                                        {"NAME: PETS,", "NAME: RANKS, A; ENTRY: RANK(1); CAPACITY: 7;\nNAME: PETS,"},
                                        {"TAGS, AUTOMATIC", "TAGS, MANUAL (5/)"},
                                        {"OWNER(OWNERS), TAG(TAGS)", "TAG(TAGS(PET)), OWNER(OWNERS)"},
                                        {"PET, RANK,", "PET, RANK(RANKS),"},
                                        {"21(3)", "40(4)"}});
  EXPECT_EQ(outcome.out,
            "NOTES: detail set dropped\n"
            "TAGS: set type changed from automatic to manual\n"
            "TAGS: class lists changed from (all/) to (5/)\n"
            "RANKS: automatic set added as number 3\n"
            "PETS: items reordered from OWNER, TAG to TAG, OWNER\n"
            "PETS: capacity changed from 21 to 40\n"
            "PETS: blocking factor changed from 3 to 4\n"
            "PETS: sort item of the path on TAG changed from none to PET\n"
            "PETS: path on RANK to RANKS added\n"
            "PETS: paths reordered from OWNER, TAG to TAG, OWNER\n"
            "10 changes.\n");
  EXPECT_EQ(compareShops({{"TAG(TAGS)", "TAG(!TAGS)"}}).out,
            "PETS: primary path changed from OWNER to TAG\n1 change.\n");
}

TEST(Tichg, ListsPasswordsWithoutShowingThem) {
  const Edits edits{{"5 CLERK; 6 BOSS;", "5 SESAME; 6 BOSS; 9 NINE;"}};
  EXPECT_EQ(compareShops(edits).out, "password of class 5 changed\npassword of class 9 added\n2 changes.\n");
  EXPECT_TRUE(lacks(compareShops(edits, {"--json"}).out, {"CLERK", "SESAME", "NINE"}));
}

TEST(Tichg, ReportsAsJson) {
  const Json report =
      Json::parse(compareShops({{"OWNER(1)", "OWNER(0)"}, {"OWNER(OWNERS)", "OWNER"}}, {"--json"}).out, "it");
  EXPECT_EQ(report["verdict"].text(), "different");
  EXPECT_EQ(report["changes"].elements().at(0).dump(Json::Layout::CompactAscii),
            R"({"change":"path-dropped","set":"PETS","item":"OWNER","from":"OWNERS",)"
            R"("text":"path on OWNER to OWNERS dropped"})");
}

TEST(Tichg, TakesRenamesFromTheUser) {
  const Edits edits{{" CITY", " TOWN"}, {"NOTES", "MEMOS"}};
  EXPECT_EQ(compareShops(edits, {"--rename", "city=town, NOTES=MEMOS"}).out,
            "item renamed from CITY to TOWN\nMEMOS: set renamed from NOTES to MEMOS\n2 changes.\n");
  EXPECT_TRUE(exits(compareShops(edits, {"--rename", "CITY=MEMOS"}), 2, {"CITY=MEMOS", "an item or a set"}));
  EXPECT_TRUE(exits(compareShops(edits, {"--rename", "CITY"}), 2, {"OLD=NEW"}));
  EXPECT_TRUE(exits(compareShops(edits, {"--rename", "CITY=TOWN,PET=TOWN"}), 2, {"repeats a name"}));
}

TEST(Tichg, DoesNotCompareTheSecurityOfARootWithoutLabels) {
  EXPECT_TRUE(exits(runProgram({"tichg", fixtureRoot("music"), fixtureRoot("music-bare")}), 0, {"not compared"}));
}

TEST(Tichg, NamesTheFileThatItCannotRead) {
  EXPECT_TRUE(exits(runProgram({"tichg", fixtureRoot("music"), "absent.schema"}), 3, {"absent.schema"}));
  EXPECT_TRUE(exits(compareShops({{"CITY, X6", "CITY, Q6"}}), 3, {"new:4:"}));
}

}  // namespace
}  // namespace tf::test
