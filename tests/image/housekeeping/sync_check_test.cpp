// What a server would refuse a sync, foreseen by the dry run.
#include "server_test.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

class SyncCheck : public ServerTest {
 protected:
  void SetUp() override {
    owner = logOnAsNewRole();
    target.query(fmt::format("ALTER DATABASE {} OWNER TO {}", target.name(), owner));
    target.useSchema("shop");
    useEntries({"AA1", "BB2"});
    ASSERT_TRUE(exits(migrate(), 0));
  }
  // Each is a key and a digit.
  void useEntries(const std::vector<std::string>& entries) {
    const Model model = ModelBuilder("SHOP")
                            .item("CODE", "X2")
                            .item("NOTE", "X2")
                            .set("CODES", SetKind::Manual, {"CODE"}, 5, 1)
                            .set("USES", SetKind::Detail, {"CODE>CODES", "NOTE"}, 5, 1)
                            .build();
    std::vector<std::string> padded;
    for (const std::string& entry : entries) padded.push_back(entry + " ");
    root = writeDatabase(newFolder(), model, {{"AA", "BB"}, padded});
  }
  FilePath newFolder() {
    FilePath made = folder / std::to_string(++versions);
    create_directory(made);
    return made;
  }
  void expectRefusal(Phrases words) const {
    EXPECT_TRUE(exits(sync({"--dry-run"}), 4, words));
    const Outcome outcome = sync();
    EXPECT_TRUE(exits(outcome, 4, words));
    EXPECT_TRUE(contains(outcome.err, {"nothing was changed"}));
  }
  [[nodiscard]] std::string notes() const { return target.text("SELECT note FROM uses ORDER BY 1"); }

  std::string owner;
  unsigned versions = 0;
};

TEST_F(SyncCheck, ARevokedRightStopsOnlyASyncThatNeedsIt) {
  target.query("REVOKE DELETE, UPDATE ON uses FROM " + owner);
  useEntries({"AA1", "BB2", "BB3"});
  ASSERT_TRUE(exits(sync(), 0));
  useEntries({"AA9", "BB2"});
  expectRefusal({"shop.uses takes no DELETE", "grant DELETE", "shop.uses takes no UPDATE"});
  EXPECT_EQ(notes(), "1 2 3");
  target.query(fmt::format("GRANT DELETE, UPDATE ON uses TO {0}; REVOKE INSERT ON uses FROM {0}", owner));
  ASSERT_TRUE(exits(sync(), 0));
  EXPECT_EQ(notes(), "2 9");
  useEntries({"AA9", "BB2", "BB3"});
  expectRefusal({"shop.uses takes no INSERT"});
}

TEST_F(SyncCheck, APublicationMustAgreeWithTheReplicaIdentity) {
  useEntries({"AA9", "BB2"});
  for (const std::string part : {"(note)", "WHERE (note < '5')"}) {
    target.query("DROP PUBLICATION IF EXISTS feed; CREATE PUBLICATION feed FOR TABLE uses " + part);
    expectRefusal({"shop.uses takes no UPDATE", "make its replica identity agree"});
  }
  target.query("ALTER TABLE uses REPLICA IDENTITY FULL");
  EXPECT_TRUE(exits(sync({"--dry-run"}), 0));
  EXPECT_TRUE(exits(sync(), 0));
  EXPECT_EQ(notes(), "2 9");
}

TEST_F(SyncCheck, AnEventTriggerMayForbidItsTemporaryTables) {
  target.query(
      "CREATE FUNCTION public.keep() RETURNS event_trigger LANGUAGE plpgsql AS 'BEGIN RAISE ''no drops''; END';"
      "CREATE EVENT TRIGGER keep ON ddl_command_start WHEN TAG IN ('DROP TABLE') EXECUTE FUNCTION public.keep()");
  useEntries({"AA9", "BB2"});
  expectRefusal({"cannot be made and dropped", "no drops"});
}

TEST_F(SyncCheck, WideningAKeyNeedsCreateOnTheSchema) {
  const Model model = ModelBuilder("SHOP").item("CODE", "Z2").set("CODES", SetKind::Manual, {"CODE"}, 5, 1).build();
  root = writeDatabase(newFolder(), model, {{"12"}});
  ASSERT_TRUE(exits(migrate({"--replace"}), 0));
  target.query("ALTER SCHEMA shop OWNER TO CURRENT_USER; GRANT USAGE ON SCHEMA shop TO " + owner);
  root = writeDatabase(newFolder(), model, {{"12", "??"}});
  expectRefusal({"CODES must be widened", "GRANT CREATE ON SCHEMA shop TO " + owner});
  target.query("GRANT CREATE ON SCHEMA shop TO " + owner);
  EXPECT_TRUE(exits(sync(), 0));
  EXPECT_EQ(target.text("SELECT count(*) FROM codes"), "2");
}

}  // namespace
}  // namespace tf::test
