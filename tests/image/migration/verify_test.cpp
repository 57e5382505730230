#include "core/transfer/verify.h"

#include "core/transfer/migration.h"
#include "image/catalog/stored_catalog.h"
#include "image/migration/image_source.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

ON_BOTH_ENGINES(Verification);

std::string differences(const FilePath& root, const TestDatabase& database) {
  Findings findings;
  Progress progress;
  const Source source(root, {}, findings);
  const auto target = makeTarget(database.address());
  const auto connection = target->connect(Intent::Read);
  const StoredCatalog catalog = findMigrations(*target, *connection, std::nullopt).at(0);
  Connections connections(Jobs{2}, [&] { return target->connect(Intent::Read); });
  std::string text = std::to_string(verifyMigration(ImageSource(source), *target, {catalog.plan, catalog.schema},
                                                    connections, {findings, progress, Jobs{2}})
                                        .differences);
  for (const Finding& finding : findings.listed()) text += " " + describe(finding);
  return text;
}

TEST_P(Verification, FailsOnEachKindOfChange) {
  target.useSchema("depot");
  const std::vector<std::pair<const char*, const char*>> changes = {
      {"SELECT 1", "0"},
      {"UPDATE PARTS SET SIZE_IMS = 6 WHERE PART_ = 'BOLT-5'",
       "1 fault: PARTS record 7, column SIZE_IMS: the source has 5, but the target has 6"},
      {"UPDATE NOTES SET IMAXSOFT13_PATH_01 = 9 WHERE IMAXSOFT13_SEQ_NO = 4",
       "1 fault: NOTES record 4, path 1: its place on the chain is 2, but the target has 9"},
      {"UPDATE NOTES SET NOTE = 'Metric. ' WHERE IMAXSOFT13_SEQ_NO = 3",
       "1 fault: NOTES record 3, column NOTE: the source has 'Metric.', but the target has 'Metric. '"},
      {"UPDATE PARTS SET WEIGHT = 1.00000001 WHERE PART_ = 'BOLT-5'",
       "1 fault: PARTS record 7, column WEIGHT: the source has 1, but the target has 1.00000001"},
      {"DELETE FROM OT_KEPT WHERE TABLE_NAME = 'ORDER_IMS' AND SEQ_NO = 3",
       "1 fault: ORDER record 3, column QTY: the source has hex 303030303037, but the target has hex "
       "303030303047"},
      {"DELETE FROM TOKENS WHERE IMAXSOFT13_SEQ_NO = 2",
       "1 fault: TOKENS record 2: the target has no row with SEQ_NO 2"},
      {"INSERT INTO UNUSED (SERIAL) VALUES (1)",
       "1 fault: UNUSED: the target has a row with SEQ_NO 1, which the source does not"},
  };
  for (const auto& [change, expected] : changes) {
    ASSERT_TRUE(exits(migrate(fixtureRoot("depot"), {"--replace"}), 0));
    target.query(change);
    EXPECT_EQ(differences(fixtureRoot("depot"), target), expected);
  }
}

TEST_P(Verification, CoversRejectedEntries) {
  target.useSchema("shop");
  const PetShop shop(folder.path());
  shop.patchOwner("CC", 22, "4141");
  ASSERT_TRUE(exits(migrate(shop.root), 1));
  EXPECT_EQ(differences(shop.root, target), "0");
  target.query("DELETE FROM OT_REJECT");
  EXPECT_TRUE(contains(differences(shop.root, target), {"1 fault: OWNERS record", "OT_REJECT does not hold"}));
}

TEST_P(Verification, NoticesASourceThatChangesUnderIt) {
  const FilePath root = folder.copyFixture("music");
  Findings findings;
  Progress progress;
  const Source source(root, {}, findings);
  last_write_time(FilePath(root.string() + "04"),
                  std::filesystem::file_time_type::clock::now() + std::chrono::hours(1));
  const auto run = [&] {
    tf::migrate(ImageSource(source, {DatabaseName::parse("MUSIC")}), *makeTarget(target.address()), {},
                {findings, progress, Jobs{2}});
  };
  EXPECT_TRUE(throws(run, ExitCode::UnreadableInput, {"MUSIC04 changed during the run"}));
  EXPECT_NE(exportRaw("ALBUMS").status, 0);
}

TEST(FailedVerification, LeavesTheOldCopyInPlace) {
  const TestDatabase target(Engine::Postgresql);
  ASSERT_TRUE(exits(runProgram({"otmigrate", fixtureRoot("music"), target.address()}), 0));
  // The server itself changes a value, between the load and the read-back.
  target.query(R"(
    CREATE FUNCTION public.meddle() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
      IF current_query() LIKE '%I01_ALBUMS ON%' THEN UPDATE music$unfinished.composers SET birth = 'never'; END IF;
    END $$;
    CREATE EVENT TRIGGER meddle ON ddl_command_end EXECUTE FUNCTION public.meddle())");
  const Outcome outcome = runProgram({"otmigrate", fixtureRoot("music"), target.address(), "--replace", "--jobs=1"});
  EXPECT_TRUE(exits(outcome, 1, {"column BIRTH", "'never'"}));
  EXPECT_TRUE(contains(outcome.out, {"FAILED: verification found 4 differences", "music$unfinished"}));
  EXPECT_TRUE(holdsFixture(target, "music"));
}

}  // namespace
}  // namespace tf::test
