#include <gmock/gmock.h>

#include <csignal>

#include "core/base/json.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

// A copy of the front door, in a folder where a shell script takes the place of otmigrate.
FilePath frontDoorBeside(const TempFolder& folder, const std::string& script) {
  copy_file(programPath("turboferry"), folder / "turboferry");
  writeFile(folder / "otmigrate", "#!/bin/sh\n" + script + "\n");
  permissions(folder / "otmigrate", std::filesystem::perms::owner_all);
  return folder / "turboferry";
}

TEST(FrontDoor, ListsEveryProgramThatIsBuiltUnderATask) {
  std::vector<std::string> built;
  for (const auto& program : std::filesystem::directory_iterator(programPath(""))) {
    if (program.path().filename() != "turboferry") built.push_back(program.path().filename());
  }
  const std::string bare = mustRun({{programPath("turboferry")}});
  EXPECT_TRUE(contains(bare, {"\nMigrate in one command\n  otmigrate  "}));
  EXPECT_TRUE(contains(mustRun({{programPath("turboferry"), "--help"}}), {bare}));
  EXPECT_EQ(mustRun({{programPath("turboferry"), "help"}}), bare);

  const Json report = Json::parse(mustRun({{programPath("turboferry"), "--json"}}), "the list");
  std::vector<std::string> listed;
  for (const Json& program : report["programs"].elements()) {
    listed.push_back(program["name"].text());
    EXPECT_TRUE(contains(bare, {"\n" + program["task"].text() + "\n", "\n  " + listed.back() + "  ",
                                "  " + program["purpose"].text() + "\n"}));
  }
  EXPECT_THAT(listed, testing::UnorderedElementsAreArray(built));
}

TEST(FrontDoor, RunsAProgramInAnyLetterCaseWithItsInputAndExitCode) {
  EXPECT_EQ(mustRun({.arguments = {programPath("turboferry"), "otENCRYPT"}, .input = "MUSIC\n"}), "HPNDX\n");
  EXPECT_TRUE(exits(runProgram({"turboferry", "otINTEGRITY", "--source", fixtureRoot("music-damaged")}), 1,
                    {"otintegrity: fault: SELECTIONS"}));
  EXPECT_TRUE(runProgram({"turboferry", "help", "OTDRV"}).out.starts_with("Writes a database's SQL schema"));
  EXPECT_TRUE(runProgram({"turboferry", "tiload", "--version"}).out.starts_with("tiload (TurboFerry) "));
  EXPECT_TRUE(runProgram({"turboferry", "--version"}).out.starts_with("turboferry (TurboFerry) "));
}

TEST(FrontDoor, PassesArgumentsUntouchedToTheProgramBesideItsRealSelf) {
  const TempFolder folder;
  const TempFolder elsewhere;
  create_symlink(frontDoorBeside(folder, R"(printf '[%s]' "$@")"), elsewhere / "door");
  EXPECT_EQ(mustRun({{elsewhere / "door", "otmigrate", "a b", "", "$HOME;*", "--", "--json"}}),
            "[a b][][$HOME;*][--][--json]");
  EXPECT_TRUE(exits(run({.arguments = {elsewhere / "door", "otsync"}, .environment = {{"PATH", programPath("")}}}), 4,
                    {"cannot run " + (canonical(folder.path()) / "otsync").string()}));
}

TEST(FrontDoor, LeavesSignalsToTheProgram) {
  const TempFolder folder;
  const FilePath door = frontDoorBeside(folder, R"(ulimit -c 0; kill -s "$1" $$)");
  EXPECT_EQ(run({{door, "otmigrate", "TERM"}}).status, 128 + SIGTERM);
  EXPECT_EQ(run({{door, "otmigrate", "XFSZ"}}).status, 128 + SIGXFSZ);
}

TEST(FrontDoor, RefusesWhatIsNoProgramOfItsOwn) {
  EXPECT_TRUE(exits(runProgram({"turboferry", "migrate", "--replace", "a", "b"}), 2,
                    {"there is no program \"migrate\"; did you mean otmigrate?"}));
  EXPECT_TRUE(exits(runProgram({"turboferry", "help", "otsink"}), 2, {"did you mean otsync?"}));
  EXPECT_TRUE(exits(runProgram({"turboferry", "copy"}), 2, {"did you mean otdbcopy or ticopy?"}));
  EXPECT_TRUE(exits(runProgram({"turboferry", "backup"}), 2, {"turboferry alone lists them by task"}));
  EXPECT_EQ(runProgram({"turboferry", "help", "turboferry"}).out, runProgram({"turboferry", "--help"}).out);
  EXPECT_TRUE(exits(runProgram({"turboferry", "--json", "otsync"}), 2, {"must come first"}));
  for (const char* name : {"sh", "/bin/true", "../bin/otsync", ""})
    EXPECT_TRUE(exits(runProgram({"turboferry", name}), 2, {"there is no program"}));
  EXPECT_TRUE(lacks(runProgram({"turboferry", "postgresql://dba:hunter2@/records"}).err, {"hunter2"}));
}

}  // namespace
}  // namespace tf::test
