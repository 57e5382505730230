// Input that claims more than docs/getting-data.md allows is refused without the memory or time that the claim
// implies.
#include <gtest/gtest.h>

#include "core/base/text.h"
#include "rootfile/root/root_layout.h"
#include "support/assertions.h"
#include "support/models/tape_builder.h"

namespace tf::test {
namespace {

constexpr std::uint64_t kMegabyte = std::uint64_t{1} << 20;

// A sanitizer's shadow memory cannot fit the cap, so scripts/sanitize leaves this suite out by its name.
class UnderMemoryCap : public testing::Test {
 protected:
  static constexpr std::uint64_t kHuge = 4096 * kMegabyte;

  [[nodiscard]] Outcome capped(std::vector<std::string> arguments) const {
    arguments[0] = programPath(arguments[0]);
    arguments.insert(arguments.begin(), {"prlimit", fmt::format("--data={}", 48 * kMegabyte), "--cpu=5"});
    return run({.arguments = arguments, .folder = folder.path()});
  }

  [[nodiscard]] Outcome migrate(const FilePath& source) const {
    return capped({"otmigrate", source, "target.db", "--jobs", "1"});
  }

  // The rest is a hole, which takes no disk space.
  [[nodiscard]] FilePath padded(std::string_view name, std::string_view opening, std::uint64_t size) const {
    writeFile(folder / name, opening);
    resize_file(folder / name, size);
    return folder / name;
  }

  [[nodiscard]] FilePath schemaWithCapacity(std::string_view capacity) const {
    writeFile(folder / "BIG.schema",
              fmt::format("$CONTROL BLOCKMAX=2560,JUMBO\nBEGIN DATA BASE BIG;\nPASSWORDS:\nITEMS: V, 20X200;\n"
                          "SETS: NAME: D, DETAIL; ENTRY: V; CAPACITY: {};\nEND.\n",
                          capacity));
    return folder / "BIG.schema";
  }

  // In a root file without labels.
  static std::uint64_t firstControlBlock(const FilePath& root) {
    const std::string contents = readFile(root);
    const std::size_t sets = kSectorBytes * load16(asBytes(contents), root_layout::header::kSetTable);
    return kHalfword * load32(asBytes(contents), sets + root_layout::table::kSetControlBlock);
  }

  TempFolder folder;
};

TEST_F(UnderMemoryCap, ASoundDatabaseMigratesAndTheCapIsReal) {
  EXPECT_TRUE(exits(migrate(fixtureRoot("music")), 0));
  EXPECT_NE(run({{"prlimit", fmt::format("--data={}", kMegabyte / 64), programPath("tiload"), "--version"}}).status, 0);
}

TEST_F(UnderMemoryCap, ARootThatClaimsTooManyItemsOrSetsIsRefused) {
  const FilePath root = folder.copyFixture("music-bare");
  patchFile(root, root_layout::header::kSetCount, "00F1");
  EXPECT_TRUE(exits(migrate(root), 3, {"claims 241 sets", "240"}));
  patchFile(root, root_layout::header::kItemCount, "FFFF");
  EXPECT_TRUE(exits(migrate(root), 3, {"claims 65535 items", "1200"}));
}

TEST_F(UnderMemoryCap, ARootThatClaimsMoreRecordsThanItsSetHasIsRefused) {
  const FilePath root = folder.copyFixture("music-bare");
  const std::uint64_t block = firstControlBlock(root);
  patchFile(root, block + root_layout::control::kEndOfFile, "7FFFFFFF");
  patchFile(root, block + root_layout::control::kCapacity, "7FFFFFFF");
  EXPECT_TRUE(exits(migrate(root), 3, {"MUSIC01", "of 536870912"}));
  patchFile(root, block + root_layout::control::kCapacity, "FFFFFFFF");
  EXPECT_TRUE(exits(migrate(root), 3, {"ALBUMS", "capacity"}));
}

TEST_F(UnderMemoryCap, ALabelThatClaimsMoreRecordsThanItsFileHasIsAFault) {
  const FilePath root = folder.copyFixture("music");
  patchFile(root.parent_path() / "MUSIC04", 0, "7FFFFFFF");
  EXPECT_TRUE(exits(migrate(root), 1, {"SELECTIONS", "2147483647 records"}));
}

TEST_F(UnderMemoryCap, ADataSetOfTooManyRecordsIsRefused) {
  const FilePath root = folder.copyFixture("music");
  // SELECTIONS-A has 13 records in a block of 1024 bytes.
  resize_file(root.parent_path() / "MUSIC03", kSectorBytes + std::uint64_t{1024} * 200'000'000);
  EXPECT_TRUE(exits(migrate(root), 3, {"MUSIC03", "2600000000 records", "the limit is 2147483645"}));
}

TEST_F(UnderMemoryCap, ATapeRecordThatClaimsTooMuchIsRefused) {
  const std::string tape = readFile(musicTape());
  const std::size_t directory = tape.find("MUSIC   ") - 4;
  const FilePath image = padded("long.tap", tape.substr(0, directory) + tapeMarker(0x0FFFFFFF), kHuge);
  EXPECT_TRUE(exits(migrate(image), 3, {"long.tap", fmt::format("at byte {}", directory)}));
}

TEST_F(UnderMemoryCap, ACapacityPastTheLimitIsRefused) {
  EXPECT_TRUE(exits(capped({"tibuild", schemaWithCapacity("2147483648"), "-o", "built"}), 3,
                    {"BIG.schema:5", "from 1 to 2147483647"}));
}

TEST_F(UnderMemoryCap, ACapacityPastTheDiskIsRefusedBeforeItFillsTheDisk) {
  // 4096 bytes for each record make 8 TB.
  EXPECT_TRUE(
      exits(capped({"tibuild", schemaWithCapacity("2147483647"), "-o", "built"}), 4, {"BIG01", "needs 8388608 MB"}));
  EXPECT_FALSE(exists(folder / "built/BIG01"));
}

TEST_F(UnderMemoryCap, AnExportLineOfMoreThanAMegabyteIsRefused) {
  create_directory(folder / "data");
  std::filesystem::copy(fixtureRoot("music").concat(".schema"), folder / "data");
  const std::string lines = "\"Bach\",\"1685\",\"1750\",\"Eisenach\",\"\"\n" + std::string(4 * kMegabyte, 'x');
  const FilePath file = padded("data/COMPOSERS.csv", lines, kHuge);
  EXPECT_TRUE(exits(capped({"tibuild", "data/MUSIC.schema", file.parent_path(), "-o", "built"}), 3,
                    {"COMPOSERS.csv line 2", "longer than 1 MB"}));
}

TEST_F(UnderMemoryCap, AFilePastItsSizeLimitIsRefusedUnread) {
  const FilePath root = fixtureRoot("music");
  const FilePath text = padded("text", "{\"format\": \"turboferry-ti\"", kHuge);
  const FilePath schema =
      padded("MUSIC.schema", readFile(FilePath(root).concat(".schema")) + std::string(kMegabyte, ' '), kHuge);
  EXPECT_TRUE(exits(migrate(padded("MUSIC", readFile(root), kHuge)), 3, {"the limit is 16 MB"}));
  EXPECT_TRUE(exits(capped({"tibuild", schema, "-o", "built"}), 3, {"MUSIC.schema", "is 8388608"}));
  EXPECT_TRUE(exits(capped({"tiload", "-t", text, "-v"}), 3, {"is 16777216"}));
  EXPECT_TRUE(exits(capped({"tiload", "-d", root, "-t", "music.ti", "-r", text}), 3, {"is 1048576"}));
  EXPECT_TRUE(exits(capped({"otmigrate", root, "target.db", "--rules", text}), 3, {"is 1048576"}));
}

}  // namespace
}  // namespace tf::test
