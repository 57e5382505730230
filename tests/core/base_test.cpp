#include "core/base/findings.h"
#include "core/base/json.h"
#include "core/base/output_file.h"
#include "core/base/parallel.h"
#include "core/base/progress.h"
#include "core/base/secret.h"
#include "core/base/text_file.h"
#include "core/cli/command_line.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

std::string parse(const std::vector<std::string>& arguments) {
  CommandLine line({"program", "", ""});
  std::string code;
  std::string file;
  std::string group;
  bool recordNumbers = false;
  line.option({"-t,--code", "N", ""}, code);
  line.option({"-ti,--ti-file", "FILE", ""}, file);
  line.option({"-r,--group", "NAME", ""}, group);
  line.flag("-recnum,--record-numbers", "", recordNumbers);
  line.parse(arguments);
  return fmt::format("{}|{}|{}|{}", code, file, group, recordNumbers);
}

TEST(CommandLine, TakesTheManualsSpellings) {
  EXPECT_EQ(parse({"-t20", "-tia.ti", "-rdata", "-recnum"}), "20|a.ti|data|true");
  EXPECT_EQ(parse({"-t", "20", "-ti", "-t1", "--group", "a=b c"}), "20|-t1|a=b c|false");
  EXPECT_EQ(parse({"--code=2", "--record-numbers"}), "2|||true");
  EXPECT_TRUE(throws([] { parse({"-t"}); }, ExitCode::Usage, {"-t needs a value"}));
  EXPECT_TRUE(throws([] { parse({"-q"}); }, ExitCode::Usage, {"-q"}));
}

TEST(Addresses, LoseTheirPasswords) {
  EXPECT_EQ(withoutPassword("postgresql://u:p@ss/w@h:5/db"), "postgresql://u:***@h:5/db");
  EXPECT_EQ(withoutPassword("postgresql://h:5/db?PASSWORD=a&b"), "postgresql://h:5/db?PASSWORD=***");
  EXPECT_EQ(withoutPassword("postgresql://u@h:5/db"), "postgresql://u@h:5/db");
  EXPECT_TRUE(lacks(withoutPassword("postgresql://u:one@h/db?password=tw@o"), {"one", "tw"}));
}

TEST(Progress, GivesTheRateAndTheTimeLeft) {
  EXPECT_EQ(describePace(1000, 4'000'000, Seconds(1), "entries"), "0%, 1000 entries/s, 1:06:39 left");
  EXPECT_EQ(describePace(0, 10, Seconds(0), "entries"), "0%");
}

TEST(Findings, AreAllCountedThoughNotAllListed) {
  Findings findings;
  for (int i = 0; i < 1500; ++i) findings.add({{"many", Severity::Warning}, {"A", i}, ""});
  EXPECT_EQ(findings.exitCode(false), ExitCode::Done);
  EXPECT_EQ(findings.exitCode(true), ExitCode::Differences);
  findings.add({{"one", Severity::Fault}, {"A"}, ""});
  EXPECT_EQ(findings.count(Severity::Warning), 1500U);
  EXPECT_EQ(findings.listed().size(), 1001U);
  EXPECT_EQ(findings.unlisted(), 500U);
  EXPECT_EQ(findings.exitCode(false), ExitCode::Differences);
}

TEST(Json, SaysWhereADocumentIsWrong) {
  const Json json = Json::parse(R"({"sets": [{"size": 300}]})", "a.ti");
  const auto size = [&] { std::ignore = json["sets"].elements()[0]["size"].integer<std::uint8_t>(); };
  EXPECT_TRUE(throws(size, ExitCode::UnreadableInput, {"a.ti: sets[0].size is out of range"}));
  EXPECT_TRUE(throws([] { Json::parse("{\n\n oops}", "a.ti"); }, ExitCode::UnreadableInput, {"a.ti, line 3"}));
  EXPECT_TRUE(throws([] { Json::parse(std::string(100'000, '['), "a.ti"); }, ExitCode::UnreadableInput, {"deeper"}));
}

TEST(TextFiles, ReadAlikeHoweverTheyWereSaved) {
  const TempFolder folder;
  for (const char* hex :
       {"61C3A90A", "EFBBBF61C3A90D0A", "61E90D", "FFFE6100E9000A00", "FEFF006100E9000A", "6100E9000A00"}) {
    writeFile(folder / "text", unhex(hex));
    EXPECT_EQ(readTextFile(folder / "text", 100), "aé\n") << hex;
  }
  EXPECT_TRUE(throws([&] { readTextFile(folder / "text", 3); }, ExitCode::UnreadableInput, {"limit"}));
  EXPECT_TRUE(throws([] { readTextFile(fixtureRoot("music"), 9999); }, ExitCode::UnreadableInput, {"binary"}));
}

TEST(OutputFiles, AppearWholeOrNotAtAll) {
  const TempFolder folder;
  writeFile(folder / "out", "old");
  OutputFile(folder / "out").write(std::string(1'000'000, 'x'));
  EXPECT_EQ(readFile(folder / "out"), "old");
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(folder.path()), {}), 1);
  writeWholeFile(folder / "out", "new");
  EXPECT_EQ(readFile(folder / "out"), "new");
}

TEST(OutputFiles, SpellingsOfOnePlaceResolveAlikeBeforeTheFileExists) {
  const TempFolder folder;
  create_directory(folder / "real");
  create_directory_symlink("real", folder / "link");
  for (const char* spelling : {"real/./x", "real/../real//x", "link/x"})
    EXPECT_EQ(resolvedPath(folder / spelling), canonical(folder.path()) / "real/x");
  EXPECT_EQ(resolvedPath("./absent"), resolvedPath("absent"));
}

TEST(ParallelTasks, PassOnAFailure) {
  const auto failAtThree = [](std::size_t task, std::size_t /*worker*/) {
    if (task == 3) throw outputError("task 3");
  };
  EXPECT_TRUE(throws([&] { runInParallel(Jobs{4}, 100, failAtThree); }, ExitCode::OutputFailed, {"task 3"}));
}

}  // namespace
}  // namespace tf::test
