#include "image/audit/findings_of.h"
#include "rootfile/root/root_file.h"
#include "support/models/model_builder.h"

namespace tf::test {
namespace {

// CODES is a master that no detail uses, JOURNAL a detail without paths, and LINES hangs from the automatic KEYS.
// Each has blocks of 4, padded to 256 bytes. JOURNAL has 18 entries of its 24.
class Completeness : public testing::Test {
 protected:
  static constexpr SetNumber kCodes{1};
  static constexpr SetNumber kKeys{2};
  static constexpr SetNumber kJournal{4};

  void build(const FileForm& form = {}, std::size_t journalEntries = 18) {
    remove_all(folder / "db");
    Entries entries(4);
    for (int i = 1; i <= 9; ++i) entries[0].push_back(fmt::format("C{:03}", i));
    for (int i = 1; i <= 6; ++i) entries[2].push_back(fmt::format("K{:03}", i % 3));
    for (std::size_t i = 1; i <= journalEntries; ++i) entries[3].push_back(fmt::format("entry {:<14}", i));
    root = writeDatabase(folder / "db", model, entries, form);
  }
  [[nodiscard]] FilePath fileOf(SetNumber set) const { return fmt::format("{}0{}", root.string(), set); }
  void append(SetNumber set, const std::string& bytes) const { writeFile(fileOf(set), readFile(fileOf(set)) + bytes); }
  void zeroFrom(SetNumber set, std::size_t offset) const {
    const std::string bytes = readFile(fileOf(set));
    writeFile(fileOf(set), bytes.substr(0, offset) + std::string(bytes.size() - offset, '\0'));
  }
  // Flips the bit of the first record that is, or is not, in use.
  void flipBit(SetNumber set, bool ofEntry) const {
    std::string bytes = readFile(fileOf(set));
    for (std::size_t at = kSectorBytes;; at += kSectorBytes) {
      for (std::size_t slot = 0; slot < 4; ++slot) {
        if (BlockLayout::isOccupied(asBytes(bytes).subspan(at), slot) != ofEntry) continue;
        bytes[at] = static_cast<char>(bytes[at] ^ BlockLayout::slotMask(slot));
        return writeFile(fileOf(set), bytes);
      }
    }
  }

  [[nodiscard]] Outcome migrate(std::vector<std::string> options = {}) const {
    options.insert(options.begin(), {"otmigrate", root, folder / "t.db", "--replace", "--json"});
    return runProgram(options);
  }
  // "CODES:label KEYS:label+chains JOURNAL:doubt LINES:"
  static std::string vouchersIn(const Outcome& outcome) {
    std::vector<std::string> sets;
    const Json report = Json::parse(outcome.out, "the report");
    for (const Json& set : report["completeness"].elements()) {
      std::vector<std::string> words;
      for (const Json& voucher : set["vouched_by"].elements()) words.push_back(voucher.text());
      if (set["in_doubt"].boolean()) words.emplace_back("doubt");
      sets.push_back(set["set"].text() + ":" + join(words, "+"));
    }
    return join(sets, " ");
  }

  TempFolder folder;
  Model model = ModelBuilder()
                    .item("CODE", "X4")
                    .item("KEY", "X4")
                    .item("TEXT", "X20")
                    .set("CODES", SetKind::Manual, {"CODE"}, 19, 4)
                    .set("KEYS", SetKind::Automatic, {"KEY"}, 11, 4)
                    .set("LINES", SetKind::Detail, {"KEY>KEYS"}, 12, 4)
                    .set("JOURNAL", SetKind::Detail, {"TEXT"}, 24, 4)
                    .build();
  FilePath root;
};

TEST_F(Completeness, TheReportSaysWhatVouchesForEachSet) {
  build();
  EXPECT_EQ(vouchersIn(migrate()), "CODES:label KEYS:label+chains LINES:label+chains JOURNAL:label");
}

TEST_F(Completeness, ThatNothingVouchesIsOnlyANote) {
  build({.labelled = false});
  EXPECT_EQ(vouchersIn(migrate()), "CODES: KEYS:chains LINES:chains JOURNAL:");
  const Outcome outcome = runProgram({"otintegrity", "--source", root, "--strict"});
  EXPECT_TRUE(
      exits(outcome, 0, {"note: JOURNAL: nothing vouches for its completeness: it has no label and no chains"}));
  EXPECT_TRUE(contains(outcome.out, {"Nothing vouches for: CODES, JOURNAL", "completeness of 2 sets"}));
}

TEST_F(Completeness, NothingVouchesForAnExportThoughItPassesStrict) {
  root = projectFolder() / "tests/fixtures/music-export";
  const Outcome outcome = migrate({"--schema", root / "MUSIC.schema", "--strict"});
  EXPECT_TRUE(exits(outcome, 0));
  EXPECT_EQ(vouchersIn(outcome), "ALBUMS: COMPOSERS: SELECTIONS-A: SELECTIONS: LOG:");
}

TEST_F(Completeness, AMasterOfNulsIsAFault) {
  build();
  zeroFrom(kCodes, 0);
  EXPECT_EQ(findingsOf(migrate()), "exit 1: label-empty CODES");
  EXPECT_TRUE(contains(vouchersIn(migrate()), {"CODES:doubt KEYS:label+chains"}));
}

TEST_F(Completeness, AZeroedTailIsAFault) {
  build();
  zeroFrom(kJournal, 4 * kSectorBytes);
  EXPECT_EQ(findingsOf(migrate()), "exit 1: delete-chain JOURNAL; label-free-count JOURNAL");
}

TEST_F(Completeness, ATailZeroedBehindTheLastBitMapIsNotVouchedFor) {
  build();
  zeroFrom(kJournal, 5 * kSectorBytes + 2);
  EXPECT_TRUE(exits(migrate(), 0, {"JOURNAL: nothing vouches", "record 17 is all NULs"}));
}

TEST_F(Completeness, ABareFileThatIsShorterThanItsSchemaIsInDoubt) {
  build({.labelled = false});
  writeFile(folder / "TEST01", readFile(fileOf(kJournal)).substr(0, 3 * kSectorBytes));
  writeFile(folder / "schema",
            "BEGIN DATA BASE TEST; PASSWORDS: ITEMS: TEXT, X20;\n"
            "SETS: NAME: JOURNAL, DETAIL; ENTRY: TEXT; CAPACITY: 24(4);\nEND.\n");
  root = folder.path();
  EXPECT_EQ(vouchersIn(migrate({"--schema", folder / "schema"})), "JOURNAL:doubt");
}

TEST_F(Completeness, EverySetOfARootThatWasBeingErasedIsInDoubt) {
  build();
  patchFile(root, 0, toHex(asBytes("ER")));
  EXPECT_EQ(vouchersIn(migrate({"--force"})), "CODES:doubt KEYS:doubt LINES:doubt JOURNAL:doubt");
}

// CODES has a capacity of 19 in 20 slots, so one entry more would fill its blocks exactly.
TEST_F(Completeness, AFlippedBitIsAFaultEitherWayAndWithoutTheRoot) {
  for (const bool ofEntry : {true, false}) {
    build();
    flipBit(kCodes, ofEntry);
    EXPECT_TRUE(contains(findingsOf(migrate()), {"exit 1", "label-free-count CODES"}));
    writeFile(folder / "schema",
              "BEGIN DATA BASE TEST; PASSWORDS: ITEMS: CODE, X4;\n"
              "SETS: NAME: CODES, MANUAL; ENTRY: CODE(0); CAPACITY: 19(4);\nEND.\n");
    remove(root);
    root = folder / "db";
    EXPECT_TRUE(contains(vouchersIn(migrate({"--schema", folder / "schema"})), {"CODES:doubt"}));
  }
}

TEST_F(Completeness, LabelsThatNoSetBearsOutOnlyWarn) {
  build();
  for (const SetNumber set : model.setNumbers()) patchFile(fileOf(set), 4, "00000013");
  const Outcome outcome = migrate();
  EXPECT_TRUE(exits(outcome, 0, {"warning: CODES: its bit maps show 9 entries and its label 19 free"}));
  EXPECT_EQ(vouchersIn(outcome), "CODES:doubt KEYS:doubt LINES:doubt JOURNAL:doubt");
  EXPECT_TRUE(contains(runProgram({"otintegrity", "--source", root}).out, {"In doubt: 0 faults, 4 warnings."}));
}

TEST_F(Completeness, LabelsOfAnotherLayoutOnlyWarn) {
  build();
  for (const SetNumber set : model.setNumbers()) patchFile(fileOf(set), 0, "4C42010000C8FFFF00020003");
  EXPECT_TRUE(exits(migrate(), 0, {"warning: CODES"}));
}

TEST_F(Completeness, PaddingGivesNoEntryWithoutAFault) {
  for (const bool labelled : {true, false}) {
    for (const char filler : {'\xFF', ' ', '\x1A'}) {
      build({.labelled = labelled});
      append(kJournal, std::string(2 * kSectorBytes, filler));
      EXPECT_TRUE(contains(findingsOf(migrate()), {"exit 1", "past-capacity JOURNAL"})) << labelled << int{filler};
    }
  }
}

TEST_F(Completeness, PaddingWithNulsLosesNothingAndIsQuiet) {
  build();
  for (const SetNumber set : model.setNumbers()) append(set, std::string(2 * kSectorBytes, '\0'));
  EXPECT_EQ(findingsOf(migrate()), "exit 0: ");
}

TEST_F(Completeness, AFileAppendedToItselfIsAFault) {
  for (const bool labelled : {true, false}) {
    build({.labelled = labelled}, 24);
    append(kJournal, readFile(fileOf(kJournal)));
    EXPECT_TRUE(contains(findingsOf(migrate()), {"exit 1", "past-capacity JOURNAL"})) << labelled;
  }
}

TEST_F(Completeness, AStaleChunkIsAFault) {
  for (const bool labelled : {true, false}) {
    build({.labelled = labelled, .blocksPerChunk = 2}, 24);
    const std::string set = fileOf(kJournal);
    writeFile(set + ".004", replaceAll(readFile(set + ".001"), "entry", "stale"));
    EXPECT_TRUE(contains(findingsOf(migrate()), {"exit 1", "past-capacity JOURNAL 25"})) << labelled;
  }
}

TEST_F(Completeness, AnExpandedSetIsQuiet) {
  build({.extraBlocks = 2}, 30);
  EXPECT_EQ(findingsOf(migrate({"--strict"})), "exit 0: ");
  EXPECT_TRUE(contains(vouchersIn(migrate()), {"JOURNAL:label"}));
}

TEST_F(Completeness, AnEntryAboveTheHighWaterMarkIsAFault) {
  build();
  patchFile(fileOf(kJournal), 0, "00000011");
  EXPECT_EQ(findingsOf(migrate()), "exit 1: above-high-water-mark JOURNAL 18");
}

TEST_F(Completeness, ABlockWrittenOverAnotherIsNotVouchedFor) {
  build();
  std::string bytes = readFile(fileOf(kJournal));
  writeFile(fileOf(kJournal), bytes.replace(3 * kSectorBytes, kSectorBytes, bytes.substr(kSectorBytes, kSectorBytes)));
  EXPECT_EQ(findingsOf(migrate()), "exit 0: repeated-block JOURNAL 9");
  EXPECT_TRUE(contains(vouchersIn(migrate()), {"JOURNAL:doubt"}));
}

TEST_F(Completeness, AMasterThatHashesByAnEarlierCapacityIsQuiet) {
  const auto masterFor = [](std::uint32_t capacity) {
    return ModelBuilder().item("K", "I1").set("M", SetKind::Manual, {"K"}, capacity, 4).build();
  };
  // The keys 1, 2, 3 and 13 lie where a capacity of 8 puts them, and the root gives the maximum of 16.
  root = writeDatabase(folder.path(), masterFor(8), {{unhex("0001"), unhex("0002"), unhex("0003"), unhex("000D")}},
                       {.extraBlocks = 2});
  writeFile(root, asText(formatRootFile(masterFor(16))));
  EXPECT_EQ(findingsOf(migrate({"--strict"})), "exit 0: ");
}

TEST_F(Completeness, EveryProgramMakesTheSameJudgement) {
  build();
  ASSERT_TRUE(exits(migrate(), 0));
  flipBit(kKeys, false);
  for (const std::vector<std::string>& command :
       std::vector<std::vector<std::string>>{{"otintegrity", "--source", root, "--json"},
                                             {"otsync", root, folder / "t.db", "--json", "--dry-run"},
                                             {"otdrv", "-d", root, "-t20", "-b", "SQLITE", "--json"},
                                             {"otmigrate", root, folder / "new.db", "--json", "--dry-run"},
                                             {"otmigrate", root, folder / "new.db", "--json"}}) {
    const Outcome outcome = runProgram(command, folder.path());
    EXPECT_TRUE(contains(findingsOf(outcome), {"exit 1", "automatic-without-details KEYS", "label-free-count KEYS"}))
        << command[0];
    EXPECT_EQ(vouchersIn(outcome), "CODES:label KEYS:doubt LINES:label JOURNAL:label") << command[0];
  }
}

TEST_F(Completeness, ARunOnSomeSetsAnswersForThoseAlone) {
  build();
  zeroFrom(kCodes, 0);
  const auto unload = [&](const char* set) {
    return runProgram({"otdrv", "-d", root, "-t20", "-b", "SQLITE", "-s", set}, folder.path());
  };
  EXPECT_TRUE(exits(unload("JOURNAL"), 0));
  EXPECT_TRUE(exits(unload("CODES"), 1));
  EXPECT_TRUE(exits(runProgram({"otexport", root, "--set", "JOURNAL", "--format", "csv"}), 0));
  EXPECT_TRUE(exits(runProgram({"otexport", root, "--set", "CODES", "--format", "csv"}), 1, {"CODES", "label-empty"}));
}

}  // namespace
}  // namespace tf::test
