#include "rootfile/schema/schema_text.h"

#include "core/base/text.h"
#include "rootfile/root/root_file.h"
#include "support/assertions.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

Model parsedSchema(std::string_view text) {
  Findings findings;
  return parseSchemaText(text, "s", findings);
}

Model modelOfRoot(std::string_view fixture) { return readRootFile(InputFile(fixtureRoot(fixture))).model; }
std::string schemaOfFixture(std::string_view fixture) { return readFile(fixtureRoot(fixture).string() + ".schema"); }

TEST(SchemaText, TheFixturesSchemasGiveTheModelsOfTheirRoots) {
  for (const char* fixture : {"music", "depot"}) {
    EXPECT_TRUE(parsedSchema(schemaOfFixture(fixture)) == modelOfRoot(fixture)) << fixture;
    EXPECT_EQ(formatSchemaText(modelOfRoot(fixture)), replaceAll(schemaOfFixture(fixture), "13,12/", "12,13/"));
  }
}

TEST(SchemaText, RandomModelsReadBackEqual) {
  for (unsigned seed = 0; seed < 200; ++seed) {
    Dice dice(seed);
    Model model = randomModel(dice, seed % 20 == 0);
    const auto classes = [&] { return ClassList{std::uint64_t{dice.roll(0, INT32_MAX)} << dice.roll(0, 33)}; };
    model.passwords[static_cast<UserClass>(dice.roll(1, 63))] =
        Secret(dice.pick(std::array{"aB", "12345678", "$é,(x"}));
    model.items.front().access = {ClassList::Everyone, classes()};
    model.sets.back().access = {classes(), classes()};
    for (Set& set : model.sets) {
      if (!set.paths.empty())
        set.primaryPath = static_cast<PathNumber>(dice.roll(1, static_cast<unsigned>(set.paths.size())));
    }
    const std::string text = formatSchemaText(model);
    ASSERT_TRUE(parsedSchema(text) == model) << text;
    for (const std::string_view line : split(text, '\n')) ASSERT_LE(line.size(), 72U) << line;
  }
}

}  // namespace
}  // namespace tf::test
