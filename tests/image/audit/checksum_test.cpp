#include "image/audit/target_checked.h"
#include "rootfile/model/checksums.h"
#include "rootfile/root/root_file.h"
#include "rootfile/source/ti_file.h"

namespace tf::test {
namespace {

Model musicModel() { return readRootFile(InputFile(fixtureRoot("music"))).model; }

void writeMusicTiFile(const FilePath& path, const std::function<void(Model&)>& change) {
  Model model = musicModel();
  change(model);
  writeTiFile(path, {DatabaseName::parse("MUSIC"), model});
}

TEST(Checksums, MusicHasTheSumsOfTheManual) {
  const Checksums sums = checksumsOf(musicModel());
  EXPECT_EQ(sums.items, 171U);
  EXPECT_EQ(sums.sets, 305U);
  EXPECT_EQ(sums.paths, 96U);
}

TEST(Checksums, TheFingerprintSeesWhatTheSumsMiss) {
  const Checksums before = checksumsOf(musicModel());
  for (const auto& change : std::initializer_list<void (*)(Model&)>{
           [](Model& m) { m.items[1].type = ItemType::U; }, [](Model& m) { m.items[1].length += 2; },
           [](Model& m) { m.items[1].name = "OTHER"; }, [](Model& m) { m.sets[0].capacity += 1; },
           [](Model& m) { m.sets[0].access.write = ClassList::Everyone; },
           [](Model& m) { std::swap(m.sets[0].fields[1], m.sets[0].fields[2]); }}) {
    Model model = musicModel();
    change(model);
    const Checksums after = checksumsOf(model);
    EXPECT_EQ(std::tie(after.items, after.sets, after.paths), std::tie(before.items, before.sets, before.paths));
    EXPECT_NE(after.fingerprint, before.fingerprint);
  }
}

CHECKED_ON(StoredChecksums, Engine::Sqlite, Engine::Postgresql);

TEST_P(StoredChecksums, AFreshMigrationMatchesItsTiFile) {
  load();
  ASSERT_TRUE(exits(runProgram({"tiload", "-d", fixtureRoot("music"), "-t", folder / "ti"}), 0));
  const Outcome outcome = onTarget({"otcheckchecksum", "-d", "MUSIC", "-t", "ti", "-v"});
  EXPECT_TRUE(exits(outcome, 0));
  EXPECT_TRUE(contains(outcome.out, {"171", "305", "96", "inferred", "otCHECKChecksum Result = 1\n"}));
  EXPECT_TRUE(exits(onTarget({"otcheckchecksum", "-d", fixtureRoot("music")}), 0));
  EXPECT_TRUE(exits(onTarget({"otcheckchecksum", "-t", "absent"}), 3, {"absent"}));
}

TEST_P(StoredChecksums, AChangedTypeNeitherMatchesNorIsSetUnlessForced) {
  load();
  writeMusicTiFile(folder / "ti", [](Model& model) { model.items[1].type = ItemType::U; });
  EXPECT_TRUE(exits(onTarget({"otsetchecksum", "-tti"}), 1, {"nothing was set"}));
  const Outcome outcome = onTarget({"otcheckchecksum", "-tti"});
  EXPECT_TRUE(exits(outcome, 1));
  EXPECT_TRUE(outcome.out.ends_with("Result = 0\n"));
  EXPECT_EQ(findingsOf(onTarget({"otintegrity", "-tti", "--json"})), "exit 1: checksum-differs");
  EXPECT_TRUE(exits(onTarget({"otsetchecksum", "-tti", "--force"}), 0));
  EXPECT_EQ(findingsOf(check()), "exit 1: checksum-differs");
  ASSERT_TRUE(exits(migrate(fixtureRoot("music"), {"--replace"}), 0));
  EXPECT_EQ(check().err, "");
}

TEST_P(StoredChecksums, SettingThemAcceptsANewCapacity) {
  load();
  writeMusicTiFile(folder / "ti", [](Model& model) { model.sets[0].capacity += 10; });
  EXPECT_TRUE(exits(onTarget({"otcheckchecksum", "-tti"}), 1));
  EXPECT_TRUE(exits(onTarget({"otsetchecksum"}), 0));
  EXPECT_TRUE(contains(onTarget({"otsetchecksum", "-tti", "-v"}).out, {"ITEM-CKSUM", "Set the checksums of MUSIC"}));
  EXPECT_TRUE(contains(onTarget({"otcheckchecksum", "-tti", "--json"}).out, {R"("result": 1)", R"("set_sum": 305)"}));
  EXPECT_EQ(onTarget({"otintegrity", "-tti"}).err, "");
  target.query(R"(UPDATE OT_DOCUMENT SET CONTENT = '{"format_version": 2}' WHERE DOCUMENT_NAME = 'checksums')");
  EXPECT_TRUE(exits(onTarget({"otcheckchecksum"}), 3, {"format version 2"}));
}

}  // namespace
}  // namespace tf::test
