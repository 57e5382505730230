#include <csignal>

#include "faults/fault_test.h"

namespace tf::test {
namespace {

FAULTS_ON(PackedSource, Engine::Sqlite);

TEST_P(PackedSource, IsRecognisedByTheRunThatResumes) {
  const FilePath archive = folder / "depot.tgz";
  mustRun({{"tar", "czf", archive, "-C", fixtureRoot("depot").parent_path(), "."}});
  const Options options{"--work-folder", folder.path()};
  const long calls = callsOf(archive, options);
  bool keptASet = false;
  for (long tenth = 5; tenth < 10 && !keptASet; ++tenth) {
    target.renew();
    ASSERT_EQ(run(faulty(archive, "kill", calls * tenth / 10, options)).status, 128 + SIGKILL);
    const Outcome resumed = migrate(archive, {"--resume", "--json"});
    ASSERT_TRUE(exits(resumed, 0));
    keptASet = contains(resumed.out, {"\"resumed\": true"});
  }
  EXPECT_TRUE(keptASet);
  EXPECT_TRUE(holds(fixtureRoot("depot")));
}

}  // namespace
}  // namespace tf::test
