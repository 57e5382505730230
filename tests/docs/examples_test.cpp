// Every example of the pages and of --help is run.
#include "core/base/text.h"
#include "docs/transcript.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

std::string plainName(const testing::TestParamInfo<std::string>& info) {
  return replaceAll(FilePath(info.param).stem().string(), "-", "_");
}

using Page = testing::TestWithParam<std::string>;
INSTANTIATE_TEST_SUITE_P(Each, Page, testing::ValuesIn(pageNames()), plainName);

TEST_P(Page, RunsAsShown) {
  Transcript steps = transcriptOf(pageText(GetParam()));
  // It is what runs this.
  std::erase_if(steps, [](const Step& step) { return step.command == "scripts/test"; });
  EXPECT_TRUE(runsAsShown(steps));
}

Transcript exampleOf(const std::string& program) {
  constexpr std::string_view kHeading = "\nExample:\n";
  const std::string& help = helpOf(program);
  const std::size_t start = help.find(kHeading);
  if (start == std::string::npos) return {};
  return {{std::string(trimmed(help.substr(start + kHeading.size())))}};
}

using Help = testing::TestWithParam<std::string>;
INSTANTIATE_TEST_SUITE_P(Each, Help, testing::ValuesIn(programNames()), plainName);

TEST_P(Help, HasAnExampleThatRuns) {
  const Transcript example = exampleOf(GetParam());
  ASSERT_EQ(example.size(), 1);
  ASSERT_TRUE(contains(example[0].command, {GetParam()}));
  // The others may use the music.db that otmigrate's example makes.
  Transcript steps = GetParam() == "otmigrate" ? Transcript{} : exampleOf("otmigrate");
  for (const std::string_view line : split(example[0].command, '\n')) steps.push_back({std::string(trimmed(line))});
  EXPECT_TRUE(runsAsShown(steps));
}

testing::AssertionResult isCaught(std::string_view page, Phrases phrases) {
  const testing::AssertionResult result = runsAsShown(transcriptOf(page));
  return result ? testing::AssertionFailure() << "it passed" : contains(result.message(), phrases);
}

TEST(Examples, ShareAShellAndTheFilesThatThePageShows) {
  EXPECT_TRUE(runsAsShown(transcriptOf(R"(
    $ cat words
    one

    two

    $ export LAST=\
    three
Prose ends a block.

    exit 1
```
$ cat words; echo $LAST; echo 'Total    1.25'; false
o...

...
three
Total      0.00
$ echo $?
1
```)")));
}

TEST(Examples, FailOnAnyOtherStatusOrOutput) {
  EXPECT_TRUE(
      isCaught("    $ true\n    $ otmigrate samples/music/MUSIC\n", {"$ otmigrate", "exited with 2", "TARGET"}));
  EXPECT_TRUE(isCaught("```sh\n$ false | cat\n```\n", {"exited with 1"}));
  EXPECT_TRUE(isCaught("    $ (exit 3)\n    $ echo $?\n    1\n", {"but printed:\n3"}));
  EXPECT_TRUE(isCaught("    $ exit\n    $ true\n", {"ended the shell"}));
  EXPECT_TRUE(isCaught("    $ true >made\n    $ cat made\n    text\n", {"$ cat made", "but printed"}));
  EXPECT_TRUE(isCaught("    $ true made\n    $ cat made\n    text\n", {"$ cat made", "exited with 1"}));
  for (const std::string_view shown : {"a b", "b...", "...b", "a...c...b...", "a b c...c", "a b c\n    d"})
    EXPECT_TRUE(isCaught(fmt::format("    $ echo a b c\n    {}\n", shown), {"but printed:\na b c"})) << shown;
}

TEST(Examples, ThatNameAHostAreNotRun) {
  EXPECT_TRUE(isCaught("    $ echo postgresql://db.invalid/records\n", {"names a host"}));
  EXPECT_TRUE(isCaught("    $ cat CONFIG\n    OT_HOST = db.invalid\n", {"names a host"}));
}

}  // namespace
}  // namespace tf::test
