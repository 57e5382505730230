#include "rootfile/schema/schema_text.h"
#include "rootfile/source/source.h"
#include "support/assertions.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

using StoredRecords = std::map<RecordNumber, std::string>;

StoredRecords storedRecords(const Source& source, SetNumber set) {
  StoredRecords records;
  for (SetScanner scanner(source.dataSet(set)); scanner.next();) {
    // A master's entries are migrated in serial order, without their record numbers.
    const RecordNumber place =
        source.model().set(set).isMaster() ? numberAt<RecordNumber>(records.size()) : scanner.record();
    records[place] = asText(scanner.media());
  }
  return records;
}

class SchemaSource : public testing::Test {
 protected:
  FilePath withoutRoot(std::string_view fixture) {
    const FilePath root = folder.copyFixture(fixture);
    remove(root);
    return root.parent_path();
  }

  static Model schemaOf(std::string_view fixture) {
    Findings ignored;
    return readSchemaFile(fixtureRoot(fixture == "depot" ? "depot" : "music").string() + ".schema", ignored);
  }

  void expectReadsLike(const Source& source, std::string_view fixture) {
    const Source original(fixtureRoot(fixture), {}, findings);
    for (const SetNumber set : original.model().setNumbers()) {
      EXPECT_TRUE(storedRecords(source, set) == storedRecords(original, set)) << fixture << " set " << raw(set);
    }
    EXPECT_EQ(source.pointerForm(), original.pointerForm());
  }

  [[nodiscard]] std::string warnings() const {
    std::string text;
    for (const Finding& finding : findings.listed()) text += describe(finding) + "\n";
    return text;
  }

  TempFolder folder;
  Findings findings;
};

TEST_F(SchemaSource, EveryFixtureReadsTheSameWithoutItsRoot) {
  for (const char* fixture : {"music", "depot", "music-bare", "music-jumbo", "music-damaged"}) {
    const Source source(schemaOf(fixture), withoutRoot(fixture), {}, findings);
    expectReadsLike(source, fixture);
    EXPECT_TRUE(source.model() == schemaOf(fixture)) << fixture;
    source.requireUnchanged();
  }
  EXPECT_EQ(warnings(), "");
}

TEST_F(SchemaSource, TheFilesCorrectAnOldBlockingFactorAndCapacity) {
  for (const char* fixture : {"music", "depot", "music-jumbo"}) {
    Model old = schemaOf(fixture);
    for (Set& set : old.sets) {
      set.blockingFactor += 1;
      set.capacity = 1000;
    }
    const Source source(old, withoutRoot(fixture), {}, findings);
    expectReadsLike(source, fixture);
    for (const SetNumber set : old.setNumbers())
      EXPECT_EQ(source.model().set(set).capacity, schemaOf(fixture).set(set).capacity);
  }
  EXPECT_TRUE(contains(warnings(), {"LOG: its file has a blocking factor of 7, not the schema's 8",
                                    "ALBUMS: its file has room for 23 entries, not the schema's 1000\n"}));
}

TEST_F(SchemaSource, AFileCutShortIsRefused) {
  const FilePath here = withoutRoot("music");
  for (const int lost : {1, 255, 768}) {
    resize_file(here / "MUSIC04", file_size(here / "MUSIC04") - lost);
    const Source source(schemaOf("music"), here, {}, findings);
    EXPECT_TRUE(
        throws([&] { source.requireAllSets(); }, ExitCode::UnreadableInput, {"MUSIC04 (SELECTIONS)", "cut short"}))
        << lost;
  }
}

TEST_F(SchemaSource, AShortFileWithoutALabelDrawsAWarning) {
  Model model = schemaOf("music");
  model.sets[4].capacity = 700;
  expectReadsLike(Source(model, withoutRoot("music-bare"), {}, findings), "music-bare");
  EXPECT_TRUE(contains(warnings(), {"LOG: its file has room for 21 entries", "no label to show that it is whole"}));
}

TEST_F(SchemaSource, AnItemThatChangedItsLengthIsRefused) {
  Model model = schemaOf("music");
  model.items[6].length = 78;
  const Source source(model, withoutRoot("music"), {}, findings);
  EXPECT_TRUE(throws([&] { source.requireAllSets(); }, ExitCode::UnreadableInput,
                     {"3 sets", "(ALBUMS)", "(COMPOSERS)", "(SELECTIONS)", "items or paths changed"}));
}

TEST_F(SchemaSource, AMissingSetIsNamed) {
  const FilePath here = withoutRoot("music");
  remove(here / "MUSIC02");
  const Source source(schemaOf("music"), here, {}, findings);
  EXPECT_TRUE(throws([&] { source.requireAllSets(); }, ExitCode::UnreadableInput,
                     {"MUSIC02 (COMPOSERS) is missing", "in this folder"}));
}

TEST(SchemaSourceProperty, AStaleSchemaGivesTheRightEntriesOrARefusal) {
  unsigned staleRead = 0;
  unsigned staleRefused = 0;
  for (unsigned seed = 0; seed < 32; ++seed) {
    const TempFolder folder;
    const RandomDatabase database(folder.path(), seed);
    Findings findings;
    const Source original(database.root, {}, findings);
    const Source exact(database.model, folder.path(), {}, findings);
    Model old = database.model;
    Dice dice(seed);
    for (Set& set : old.sets) {
      set.blockingFactor = static_cast<std::uint8_t>(dice.roll(1, 30));
      set.capacity = roundUp(dice.roll(20, 200), set.blockingFactor);
    }
    const Source stale(old, folder.path(), {}, findings);
    for (const SetNumber set : old.setNumbers()) {
      SCOPED_TRACE(fmt::format("seed {} set {}", seed, set));
      const StoredRecords expected = storedRecords(original, set);
      EXPECT_TRUE(storedRecords(exact, set) == expected);
      try {
        EXPECT_TRUE(storedRecords(stale, set) == expected) << fmt::format(
            "{} entries, last {}, read with factor {}", expected.size(),
            expected.empty() ? RecordNumber::None : expected.rbegin()->first, stale.model().set(set).blockingFactor);
        ++staleRead;
      } catch (const Error& error) {
        EXPECT_TRUE(contains(error.what(), {"blocking factor"}));
        ++staleRefused;
      }
    }
  }
  EXPECT_GT(staleRead, 5 * staleRefused);
}

}  // namespace
}  // namespace tf::test
