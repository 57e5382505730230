// A condition cannot be added without a test through the exported calls, nor one of libot's own without its docs.
#include <regex>
#include <set>

#include "image/emulator/named_conditions.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

// The numbers in lines such as EXPECT_EQ(db.get("PETS;", 2), 11); where each method of a Caller returns its condition.
std::set<int> conditionsThatTestsExpect() {
  const std::regex expectation(R"((?:EXPECT|ASSERT)_EQ\((?:db|other)\.\w+\(.*\), (-?\d+)\);)");
  std::set<int> expected;
  for (const auto& file : std::filesystem::directory_iterator(projectFolder() / "tests/image/emulator")) {
    if (!file.path().filename().string().starts_with("libot_")) continue;
    const std::string source = readFile(file.path());
    for (const std::string_view line : split(source, '\n')) {
      const std::string statement(trimmed(line));
      std::smatch match;
      if (std::regex_match(statement, match, expectation)) expected.insert(std::stoi(match[1]));
    }
  }
  return expected;
}

TEST(Conditions, EachIsExpectedOfAnExportedCallBySomeTest) {
  const std::set<int> expected = conditionsThatTestsExpect();
  // 100 comes only with a path's number added.
  for (const int value : namedConditionValues()) EXPECT_TRUE(expected.contains(value == 100 ? 101 : value)) << value;
}

TEST(Conditions, ThoseThatAreNotHpsAreInTheDocs) {
  const std::string page = readFile(projectFolder() / "docs/libot-differences.md");
  std::vector<int> own = namedConditionValues();
  std::erase_if(own, [](int value) { return value > -9000; });
  ASSERT_FALSE(own.empty());
  for (const int value : own) EXPECT_TRUE(contains(page, {fmt::format("| {} |", value)}));
}

}  // namespace
}  // namespace tf::test
