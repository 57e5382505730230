#include "emulator/libot_caller.h"

namespace tf::test {
namespace {

ON_BOTH_ENGINES(SignedSortItem);

TEST_P(SignedSortItem, PutsEntriesInOrderOfValue) {
  const Model model = ModelBuilder("KENNEL")
                          .item("KIND", "X2")
                          .item("RANK", "Z2")
                          .set("KINDS", SetKind::Automatic, {"KIND"})
                          .set("LINES", SetKind::Detail, {"KIND>KINDS>RANK", "RANK"}, 21)
                          .build();
  ASSERT_TRUE(exits(migrate(writeDatabase(folder.path(), model, {{}, {}})), 0));
  target.useSchema("kennel");
  setenv("OT_TARGET", target.address().c_str(), 1);
  Caller program;
  EXPECT_EQ(program.open(3), 0);
  unsetenv("OT_TARGET");
  for (const char* entry : {"aa1I", "aa0M", "aa1{"}) EXPECT_EQ(program.put("LINES;", entry), 0);
  EXPECT_EQ(target.text("SELECT RANK FROM LINES ORDER BY IMAXSOFT13_PATH_01"), "-4 10 19");
}

}  // namespace
}  // namespace tf::test
