#include <random>

#include "core/base/json.h"
#include "rootfile/tape/store_tape.h"
#include "support/assertions.h"
#include "support/models/tape_builder.h"

namespace tf::test {
namespace {

class Tape : public testing::Test {
 protected:
  [[nodiscard]] Outcome restore(const std::string& image, const std::vector<std::string>& options = {}) const {
    writeFile(path, image);
    std::vector<std::string> arguments{"tirestore", path, "-o", out};
    arguments.insert(arguments.end(), options.begin(), options.end());
    return runProgram(arguments);
  }

  [[nodiscard]] testing::AssertionResult restored(std::string_view fixture,
                                                  const std::string& group = "ACCT/DATA") const {
    for (const auto& entry : std::filesystem::directory_iterator(fixtureRoot(fixture).parent_path())) {
      if (entry.path().has_extension()) continue;
      const FilePath copy = out / group / entry.path().filename();
      if (!exists(copy) || readFile(copy) != readFile(entry)) return testing::AssertionFailure() << copy << " differs";
    }
    return testing::AssertionSuccess();
  }

  TempFolder folder;
  FilePath path = folder / "t.tap";
  FilePath out = folder / "out";
  TapeBuilder music{storedDatabase("music", "DATA", "ACCT")};
};

TEST_F(Tape, TheFixtureGivesTheSampleByteForByteAndPrivately) {
  const Outcome outcome = restore(readFile(musicTape()));
  ASSERT_TRUE(exits(outcome, 0));
  EXPECT_EQ(outcome.err, "");
  EXPECT_TRUE(restored("music", "IMAXSOFT/TIDATA"));
  EXPECT_EQ(status(out / "IMAXSOFT/TIDATA/MUSIC").permissions(), std::filesystem::perms{0600});
  EXPECT_EQ(std::distance(std::filesystem::directory_iterator(out), {}), 1);
}

TEST_F(Tape, AListingNamesEveryFileAndWritesNothing) {
  EXPECT_TRUE(contains(runProgram({"tirestore", musicTape()}, folder.path()).out,
                       {"MUSIC05.TIDATA.IMAXSOFT", "6 files and 1 database: MUSIC.TIDATA.IMAXSOFT"}));
  const Json report = Json::parse(runProgram({"tirestore", musicTape(), "--json"}, folder.path()).out, "report");
  EXPECT_EQ(report["files"].elements().at(0)["kind"].text(), "root");
  EXPECT_EQ(report["files"].elements().at(4)["bytes"].integer<int>(), 6400);
  EXPECT_TRUE(is_empty(folder.path()));
}

TEST_F(Tape, OddLengthsGapsNotesAndEndOfMediumChangeNothing) {
  music.recordBytes = 101;
  music.filler = tapeMarker(0xFFFFFFFE) + "\xFF\xFF" + tapeMarker(0xFFFFFFFE) + tapeRecord("a note", 0xE0000000);
  const Outcome outcome = restore(music.image() + tapeMarker(0xFFFFFFFF) + tapeRecord("beyond the medium"));
  EXPECT_TRUE(exits(outcome, 0));
  EXPECT_EQ(outcome.err, "");
  EXPECT_TRUE(restored("music"));
}

TEST_F(Tape, PaddingOfTheLastRecordIsDropped) {
  for (StoredFile& file : music.files) file.bytes.resize(roundUp(file.bytes.size(), 512), '!');
  EXPECT_TRUE(exits(restore(music.image()), 0));
  EXPECT_TRUE(restored("music"));
}

TEST_F(Tape, FillerIsDroppedWhereTheDataDoesNotStartOnAWholeBlock) {
  for (const auto& [unit, filler] : {std::pair(1024, '\0'), {2048, '!'}, {8192, '\xFF'}}) {
    TapeBuilder tape = music;
    tape.recordBytes = unit;
    for (StoredFile& file : std::span(tape.files).subspan(1)) {
      file.bytes.erase(512, load16(asBytes(file.bytes), 39 * kHalfword) - 512);
      file.setLabelHalfword(39, 512);
      file.bytes.resize(roundUp(file.bytes.size(), tape.recordBytes), filler);
    }
    EXPECT_TRUE(exits(restore(tape.image(), {"--replace"}), 0));
    EXPECT_TRUE(restored("music"));
  }
}

TEST_F(Tape, TheSystemAheadOfASysdumpTapesFilesIsPassedOver) {
  const std::string system = tapeRecord("cold load") + tapeRecord(std::string(2048, '\x1F'), 0x80000000);
  for (const auto& [first, second] : {std::pair(system, system), {system, ""}, {"", system}}) {
    music.leadingFiles = {first, second};
    const Outcome outcome = restore(music.image(), {"--replace"});
    EXPECT_TRUE(exits(outcome, 0));
    EXPECT_EQ(outcome.err, "");
    EXPECT_TRUE(restored("music"));
  }
  EXPECT_TRUE(exits(restore(music.image().substr(0, 1000)), 3, {"ahead of any STORE header", "cut short"}));
}

TEST_F(Tape, RecordsCutByTooSmallABufferAreRefused) {
  music.statedBlock = 2048;
  music.recordBytes = 4000;
  // Filler makes up for the bytes that the first record loses.
  music.files[4].bytes.erase(4000, 96).resize(8000);
  EXPECT_TRUE(exits(restore(music.image()), 3,
                    {"MUSIC04.DATA.ACCT: its tape records have at most 4000 bytes", "too small a buffer"}));
}

TEST_F(Tape, DatabasesAndOtherFilesGoToTheirOwnGroups) {
  music.add(storedDatabase("music", "TEST", "ACCT"));
  music.add(storedDatabase("depot", "DATA", "ACCT"));
  const std::string blocks =
      std::string(216, 'a') + std::string(40, '?') + std::string(72, 'b') + std::string(184, '?');
  music.add(
      {storedFile({"NOTES", "PUB", "SYS"}, {0, 72, 216, 4}, blocks), storedFile({"NOTES01", "PUB", "SYS"}, {}, "")});
  EXPECT_TRUE(exits(restore(music.image(), {"--name", "music"}), 2, {"MUSIC.DATA.ACCT, MUSIC.TEST.ACCT"}));
  EXPECT_TRUE(exits(restore(music.image(), {"--name", "music.test"}), 0));
  EXPECT_FALSE(exists(out / "ACCT/DATA"));
  EXPECT_TRUE(contains(restore(music.image(), {"--replace"}).out, {"22 files and 3 databases"}));
  EXPECT_TRUE(restored("music", "ACCT/TEST"));
  EXPECT_TRUE(restored("depot"));
  EXPECT_EQ(readFile(out / "SYS/PUB/NOTES"), std::string(216, 'a') + std::string(72, 'b'));
}

TEST_F(Tape, ANameThatIsAPathIsNeverWritten) {
  music.add({storedFile({"X", "..", ".."}, {}, ""), storedFile({"../../Y", "A", "B"}, {}, "")});
  out = folder / "a/b/out";
  EXPECT_TRUE(exits(restore(music.image()), 3, {"../../Y.A.B: this is not an MPE name"}));
  EXPECT_FALSE(exists(folder / "a"));
  EXPECT_TRUE(exits(restore(music.image(), {"--salvage", "--as-stored"}), 1, {"not an MPE name"}));
  EXPECT_FALSE(exists(folder / "a/X"));
  EXPECT_FALSE(exists(out / "Y"));
  EXPECT_EQ(readFile(out / "ACCT/DATA/MUSIC02"), music.files[2].bytes);
}

TEST_F(Tape, LinksInTheFolderAreNotFollowedAndFilesNotOverwritten) {
  create_directories(out / "ACCT");
  create_directories(folder / "elsewhere");
  create_symlink(folder / "elsewhere", out / "ACCT/DATA");
  EXPECT_TRUE(exits(restore(music.image(), {"--replace"}), 2, {"ACCT/DATA is a symbolic link"}));
  remove(out / "ACCT/DATA");
  create_directories(out / "ACCT/DATA");
  create_symlink(folder / "elsewhere/file", out / "ACCT/DATA/MUSIC03");
  EXPECT_TRUE(exits(restore(music.image()), 2, {"MUSIC03 exists", "--replace"}));
  EXPECT_FALSE(exists(out / "ACCT/DATA/MUSIC"));
  EXPECT_TRUE(exits(restore(music.image(), {"--replace"}), 0));
  EXPECT_TRUE(restored("music"));
  EXPECT_TRUE(is_empty(folder / "elsewhere"));
}

TEST_F(Tape, ALabelThatContradictsTheDirectoryTheTapeOrTheRootIsRefused) {
  const std::vector<std::tuple<int, int, int, std::string_view>> cases = {
      {4, 0, 0x5858, "names XXSIC04.DATA.ACCT, unlike the directory"},
      {4, 37, 0, "records of 0 bytes"},
      {4, 38, 1024, "but the root gives"},
      {4, 39, 0x100, "among its 1 user label"},
      {4, 39, 0x300, "put it at byte 1024"},
      {4, 43, 4, "counts 4 blocks, but the root gives 6"},
      {4, 43, 7, "but the tape holds 7168 bytes"},
      {4, 26, -408, "jumbo set"},
      {0, 43, 2, "as its file label bounds it"},
      {0, 39, 0x800, "not a TurboIMAGE root file"}};
  for (const auto& [file, halfword, value, phrase] : cases) {
    TapeBuilder tape = music;
    tape.files[file].setLabelHalfword(halfword, value);
    EXPECT_TRUE(exits(restore(tape.image()), 3, {"t.tap", phrase}));
    EXPECT_FALSE(exists(out));
  }
}

TEST_F(Tape, WhatTheRootImpliesOutranksTheLabel) {
  music.files[0].setLabelHalfword(26, 0);
  music.files[0].setLabelHalfword(29, 0x0506);
  music.files[1].setLabelHalfword(26, 0);
  EXPECT_TRUE(exits(restore(music.image()), 0, {"code is 0, not -400", "code is 0, not -401", "but it has 6"}));
  EXPECT_TRUE(restored("music"));
}

TEST_F(Tape, ABadRecordCostsOnlyItsOwnFile) {
  std::string image = music.image();
  const std::string data = music.files[2].bytes.substr(0, 2048);
  image.replace(image.find(tapeRecord(data)), 2056, tapeRecord(data, 0x80000000));
  EXPECT_TRUE(exits(restore(image), 3, {"1 file on", "MUSIC02.DATA.ACCT: the record at byte", "marked as bad"}));
  EXPECT_TRUE(exits(restore(image, {"--salvage"}), 1, {"marked as bad"}));
  EXPECT_FALSE(exists(out / "ACCT/DATA/MUSIC02"));
  EXPECT_TRUE(exists(out / "ACCT/DATA/MUSIC05"));
}

TEST_F(Tape, FilesOnOtherReelsAreNamed) {
  TapeBuilder first = music;
  first.lastReel = first.lastFileWhole = false;
  first.files[4].bytes.resize(2048);
  first.files[5].bytes.clear();
  EXPECT_TRUE(exits(restore(first.image()), 3,
                    {"MUSIC04.DATA.ACCT: it continues on another reel", "MUSIC05.DATA.ACCT: it is on a later reel"}));
  for (int file = 0; file < 4; ++file) music.files[file].bytes.clear();
  music.files[4].bytes.erase(0, 2048);
  music.add(storedDatabase("depot", "DATA", "ACCT"));
  EXPECT_TRUE(exits(restore(music.image()), 3, {"5 files on", "a later reel of several"}));
  EXPECT_TRUE(exits(restore(music.image(), {"--name", "DEPOT"}), 0));
  EXPECT_TRUE(restored("depot"));
}

TEST_F(Tape, OtherContainersAreRefusedWithAdvice) {
  const std::string signature = "STORE/RESTORE LABEL-HP/3000.";
  const std::string mark = tapeMarker(0);
  const std::vector<std::pair<std::string, std::string_view>> cases = {
      {"", "it is empty"},
      {"some text\n", "not a SIMH tape image"},
      {unhex("1F8B0800"), "cannot be unpacked"},
      {tapeRecord(std::string(257, 'x') + "ustar"), "tar archive"},
      {tapeRecord("VOL1ABCDEF"), "ANSI labels"},
      {tapeRecord("something else"), "no classic STORE header"},
      {signature + std::string(500, ' '), "store-to-disk"},
      {mark + mark + tapeRecord(signature + "MPEXL"), "native-mode"},
      {tapeRecord(signature) + mark + tapeRecord(std::string(48, '\1')) + mark, "native-mode"}};
  for (const auto& [image, phrase] : cases) EXPECT_TRUE(exits(restore(image), 3, {"t.tap", phrase}));
}

// The bytes of the tape's one database, or nothing if it is refused.
std::optional<std::string> databaseOnTape(const FilePath& image) {
  const TempFolder scratch;
  Findings findings;
  Progress progress;
  try {
    const StoreTape tape(image, findings, progress);
    const TapeDatabase& database = tape.database(std::nullopt);
    tape.restore(database.files, RestoreForm::LabelsAndData, scratch.path(), StoreTape::Folders::Flat, progress);
    std::string bytes;
    for (const TapeFile* file : database.files) bytes += readFile(scratch / file->name.file);
    return bytes;
  } catch (const Error& error) {
    EXPECT_EQ(error.code(), ExitCode::UnreadableInput) << error.what();
    return std::nullopt;
  }
}

TEST_F(Tape, ACutTapeIsRefusedUnlessOnlyItsTrailerIsLost) {
  const std::string image = readFile(musicTape());
  const std::size_t trailer = image.size() - 12 - 88;
  const std::optional<std::string> whole = databaseOnTape(musicTape());
  ASSERT_TRUE(whole);
  for (std::size_t size = 0; size < image.size(); size += size < 300 || size > trailer - 200 ? 7 : 173) {
    writeFile(path, image.substr(0, size));
    EXPECT_EQ(databaseOnTape(path), size < trailer ? std::nullopt : whole) << size;
  }
}

TEST_F(Tape, RandomFileLabelsAreReadOrRefusedAsInput) {
  std::mt19937 random(5);
  constexpr std::array kHalfwords{26, 29, 37, 38, 39, 42, 43};
  int refused = 0;
  for (int round = 0; round < 90; ++round) {
    TapeBuilder tape = music;
    tape.files[random() % 2].setLabelHalfword(kHalfwords.at(random() % kHalfwords.size()),
                                              static_cast<std::uint16_t>(random()) >> random() % 16);
    writeFile(path, tape.image());
    refused += databaseOnTape(path) ? 0 : 1;
  }
  EXPECT_GT(refused, 30);
}

}  // namespace
}  // namespace tf::test
