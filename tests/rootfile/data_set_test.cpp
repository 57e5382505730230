#include "core/base/text.h"
#include "rootfile/chains/chain_numbers.h"
#include "support/assertions.h"
#include "support/models/model_builder.h"
#include "support/models/random_database.h"

namespace tf::test {
namespace {

using std::filesystem::resize_file;

void open(const FilePath& root, const SourceOptions& options = {}) {
  Findings findings;
  const Source source(root, options, findings);
  source.requireAllSets();
  std::ignore = source.pointerForm();
}

std::string entriesOf(const FilePath& root, unsigned set, const SourceOptions& options = {}) {
  Findings findings;
  const Source source(root, options, findings);
  std::string text;
  for (SetScanner scanner(source.dataSet(static_cast<SetNumber>(set))); scanner.next();) {
    text += fmt::format("{}:{} ", scanner.record(), trimmed(asText(scanner.entry())));
  }
  return text;
}

Model oneDetail(std::string_view type, std::uint32_t capacity, std::uint8_t blockingFactor) {
  return ModelBuilder().item("A", type).set("D", SetKind::Detail, {"A"}, capacity, blockingFactor).build();
}

// A set that has expanded and has no label can be truly ambiguous. Nothing else may need an override.
SourceOptions optionsFor(const RandomDatabase& database) {
  if (database.form.labelled || database.form.extraBlocks == 0) return {};
  if (!throws([&] { open(database.root); }, ExitCode::UnreadableInput, {"two ways"})) return {};
  return {{Presence::Absent, database.form.padded ? Presence::Present : Presence::Absent}};
}

TEST(DataSets, ReadBackInEveryForm) {
  for (unsigned seed = 1; seed <= 300; ++seed) {
    SCOPED_TRACE(seed);
    const TempFolder folder;
    const RandomDatabase database(folder.path(), seed);
    Findings findings;
    const Source source(database.root, optionsFor(database), findings);
    for (const SetNumber set : database.model.setNumbers()) {
      const RandomDatabase::StoredSet& stored = database.sets[indexOf(set)];
      const ChainNumbers chains(source, set, findings);
      ASSERT_EQ(countEntries(source.dataSet(set)), stored.masterEntries.size() + stored.detailEntries.size());
      for (const auto& [record, entry] : stored.detailEntries) {
        ByteBuffer buffer;
        ASSERT_TRUE(asText(source.dataSet(set).readRecord(record, buffer)).ends_with(entry));
        for (std::size_t i = 0; i < stored.chains.size(); ++i) {
          const auto path = numberAt<PathNumber>(i);
          ASSERT_EQ(raw(chains.place(path, record)), database.placeOf(set, path, record));
        }
      }
    }
    ASSERT_EQ(findings.count(Severity::Fault), 0U);
  }
}

TEST(DataSets, AreFoundInAnyLetterCase) {
  const TempFolder folder;
  const FilePath root = folder.copyFixture("music-jumbo");
  for (const char* name : {"MUSIC", "MUSIC02", "MUSIC04", "MUSIC04.002"}) {
    std::filesystem::rename(root.parent_path() / name, root.parent_path() / lowerCase(name));
  }
  EXPECT_EQ(entriesOf(root, 4), entriesOf(fixtureRoot("music"), 4));
}

TEST(DataSets, MayHaveALabelOnTheFirstChunkOrOnEach) {
  for (const int labelled : {1, 3}) {
    const TempFolder folder;
    const std::string set = folder.copyFixture("music-jumbo").string() + "04";
    for (int i = 1; i <= labelled; ++i) {
      const std::string chunk = fmt::format("{}.00{}", set, i);
      writeFile(chunk, readFile(set).substr(0, 256) + readFile(chunk));
    }
    EXPECT_EQ(entriesOf(folder / "music-jumbo/MUSIC", 4), entriesOf(fixtureRoot("music"), 4));
  }
}

TEST(DataSets, CutAnywhereAreRefused) {
  for (const char* fixture : {"music", "music-bare", "depot"}) {
    const TempFolder folder;
    const FilePath root = folder.copyFixture(fixture);
    for (const char* number : {"01", "03", "04"}) {
      const FilePath file = root.string() + number;
      const std::string whole = readFile(file);
      for (std::size_t size = whole.size(); size > 0;) {
        size -= std::min<std::size_t>(size, size % 256 == 0 ? 2 : size % 256);
        resize_file(file, size);
        ASSERT_TRUE(throws([&] { open(root); }, ExitCode::UnreadableInput, {file.string()})) << size;
      }
      writeFile(file, whole);
    }
  }
}

TEST(DataSets, SayWhereTheyEnd) {
  const TempFolder folder;
  const FilePath root = folder.copyFixture("music");
  resize_file(root.string() + "04", 256 + 2 * 1024 + 10);
  writeFile(root.string() + "02", replaceAll(readFile(root.string() + "02"), "\x01", "\r\x01"));
  remove(FilePath(root.string() + "05"));
  EXPECT_TRUE(throws([&] { open(root); }, ExitCode::UnreadableInput,
                     {"MUSIC04 (SELECTIONS) ends inside block 3 of 6", "MUSIC02 (COMPOSERS) has stray bytes",
                      "ASCII mode", "MUSIC05 (LOG) is missing"}));
}

TEST(DataSets, NeedEveryJumboChunk) {
  for (const char* chunk : {"04.001", "04.002", "04.003"}) {
    const TempFolder folder;
    const FilePath root = folder.copyFixture("music-jumbo");
    remove(FilePath(root.string() + chunk));
    EXPECT_TRUE(throws([&] { open(root); }, ExitCode::UnreadableInput, {"SELECTIONS", "missing"}));
  }
}

TEST(DataSets, ThatExpandedAreReadWholeAndRefusedWhenCut) {
  const TempFolder folder;
  const FilePath root =
      writeDatabase(folder.path(), oneDetail("X2", 2, 2), {{"a ", "b ", "c ", "d ", "e "}}, {.extraBlocks = 2});
  EXPECT_EQ(entriesOf(root, 1), "1:a 2:b 3:c 4:d 5:e ");
  resize_file(root.string() + "01", 256 + 2 * 256);
  EXPECT_TRUE(throws([&] { open(root); }, ExitCode::UnreadableInput, {"TEST01"}));
}

TEST(DataSets, MayBeSmallerThanTheRootSaysIfTheLabelAgrees) {
  const TempFolder folder;
  const FilePath root = writeDatabase(folder.path(), oneDetail("X200", 4, 2), {{std::string(200, 'a')}});
  writeFile(root, asText(formatRootFile(oneDetail("X200", 1000, 2))));
  EXPECT_EQ(entriesOf(root, 1), "1:" + std::string(200, 'a') + " ");
}

TEST(DataSets, AreReadBeyondFourGigabytes) {
  constexpr std::uint32_t kBlocks = 1'100'000;
  constexpr std::uint64_t kStride = 4096;
  const TempFolder folder;
  writeFile(folder / "TEST", asText(formatRootFile(oneDetail("X200", kBlocks * 20, 20))));
  writeFile(folder / "TEST01", unhex(fmt::format("{:08X}{:08X}", kBlocks * 20, kBlocks * 20 - 1)));
  resize_file(folder / "TEST01", 256 + kBlocks * kStride);
  patchFile(folder / "TEST01", 256 + (kBlocks - 1) * kStride, "80000000" + toHex(asBytes(std::string(200, 'z'))));
  EXPECT_EQ(entriesOf(folder / "TEST", 1), "21999981:" + std::string(200, 'z') + " ");
  EXPECT_TRUE(exits(runProgram({"otintegrity", "--source", folder / "TEST"}), 0, {"D: it has entries past 4 GB"}));
}

TEST(DataSets, ThatCanBeReadInTwoWaysNeedAnOverride) {
  // With no label and one block added, or with a label that says nothing?
  const TempFolder folder;
  const FilePath root =
      writeDatabase(folder.path(), oneDetail("X2", 16, 16), {{"a "}}, {.labelled = false, .extraBlocks = 1});
  EXPECT_TRUE(throws([&] { open(root); }, ExitCode::UnreadableInput, {"two ways", "--labels no", "--labels yes"}));
  EXPECT_EQ(entriesOf(root, 1, {{.labels = Presence::Absent}}), "1:a ");
}

TEST(Pointers, ThatCanBeReadInTwoWaysNeedAnOverride) {
  // The head leads to block 1, slot 1: record 1, 2 or 4, by the form. Records 1 and 4 are each a chain of AA.
  const TempFolder folder;
  const PetShop shop(folder.path());
  for (const unsigned record : {1, 4}) shop.patchPet(record, 0, "0000000000000000");
  shop.patchOwner("AA", 10, "000000010000010100000101");
  shop.patchOwner("BB", 10, "000000000000000000000000");
  EXPECT_TRUE(throws([&] { open(shop.root); }, ExitCode::UnreadableInput, {"--pointers block0-slot1", "block1-slot1"}));
  EXPECT_NO_THROW(open(shop.root, {{.pointers = PointerForm::Block1Slot1}}));
}

TEST(Pointers, HaveAnUnsignedBlockNumber) {
  const PointerCoder pointers(PointerForm::Block0Slot1, 100, 2'000'000'000);
  EXPECT_EQ(pointers.decode(Pointer{0xFFFFFF05}), RecordNumber{1'677'721'505});
  EXPECT_EQ(pointers.decode(Pointer{0x00000165}), kOutsideSet);
}

TEST(Masters, PutBinaryKeysAtTheirPublishedAddress) {
  const TempFolder folder;
  const Model model = ModelBuilder().item("K", "I1").set("M", SetKind::Manual, {"K"}, 7).build();
  // 0x4141 is 3 modulo 7, as is 0x4148, which takes record 4 until 0x4142 claims it. 0x4145 is 0.
  EXPECT_EQ(entriesOf(writeDatabase(folder.path(), model, {{"AA", "AH", "AB", "AE"}}), 1), "3:AA 4:AB 5:AH 7:AE ");
}

}  // namespace
}  // namespace tf::test
