#include "core/base/text.h"
#include "image/migration/arrival_support.h"

namespace tf::test {
namespace {

using FileNames = Arrival;

std::string addingSuffix(std::string_view suffix) {
  return fmt::format(R"(for f in db/*; do mv "$f" "$f""{}"; done;)", suffix);
}

TEST_F(FileNames, MayEndInWhateverATransferAdds) {
  for (const std::string suffix : {".PUB.SYS", ".bin", ".DAT", ".txt", ";1", ".", ".DATA.ACCT.dat;3", "_pub_sys"}) {
    prepare(addingSuffix(suffix));
    EXPECT_TRUE(givesMusic({"db/MUSIC" + suffix})) << suffix;
    EXPECT_TRUE(givesMusic({"db", "--schema", "s", "--strict"})) << suffix;
    EXPECT_TRUE(contains(migrate({"db"}).out, {"MUSIC verified: 34 entries"})) << suffix;
  }
}

TEST_F(FileNames, MayBeMixed) {
  prepare(
      "cd db; mv MUSIC music.pub.sys; mv MUSIC01 Music01.PUB.SYS; mv MUSIC02 music02.dat; mv MUSIC03 'MUSIC03.;1';"
      "cp MUSIC05 MUSIC04.TEST.SYS; echo 1,2 > MUSIC02.txt");
  EXPECT_TRUE(givesMusic({"db"}));
  EXPECT_TRUE(givesMusic({"db/MUSIC"}));
}

TEST_F(FileNames, OfJumboChunksMayHaveTheSuffixOnEitherSide) {
  for (const std::string& script : {addingSuffix(".PUB.SYS"), addingSuffix(".bin"), addingSuffix(";1") + "gzip db/*",
                                    std::string(R"(for f in db/*; do n=${f%%.*}; mv $f $n.PUB.SYS${f#$n}; done)")}) {
    prepare(script, "music-jumbo");
    EXPECT_TRUE(givesMusic({"db"})) << script;
  }
}

TEST_F(FileNames, ThatLeaveAChoiceAreRefusedByName) {
  prepare("mv db/MUSIC04 db/MUSIC04.bin; cp db/MUSIC04.bin db/MUSIC04.dat");
  EXPECT_TRUE(exits(migrate({"db"}), 3, {"db/MUSIC04.bin and db/MUSIC04.dat could each be SELECTIONS"}));
  prepare(addingSuffix(";1") + "cp 'db/MUSIC04;1' 'db/MUSIC04;2'");
  EXPECT_TRUE(exits(migrate({"db"}), 3, {"MUSIC04;1 and db/MUSIC04;2"}));
  prepare("mv db/MUSIC04 db/MUSIC04.old");
  EXPECT_TRUE(exits(migrate({"db"}), 3, {"db/MUSIC04 (SELECTIONS) is missing", "db/MUSIC04.old"}));
}

TEST_F(FileNames, KeepTwoGroupsDatabasesApart) {
  prepare("for f in db/*; do cp $f $f.TEST.SYS; mv $f $f.PUB.SYS; done; rm db/MUSIC04.TEST.SYS");
  EXPECT_TRUE(exits(migrate({"db"}), 2, {"MUSIC.PUB.SYS, MUSIC.TEST.SYS"}));
  EXPECT_TRUE(exits(migrate({"db", "--schema", "s"}), 3, {".PUB.SYS, .TEST.SYS"}));
  EXPECT_TRUE(exits(migrate({"db/MUSIC.TEST.SYS"}), 3, {"db/MUSIC04.TEST.SYS (SELECTIONS) is missing"}));
  EXPECT_TRUE(givesMusic({"db", "--name", "music.pub.sys"}));
}

TEST_F(FileNames, OfSpareCopiesChangeNothing) {
  prepare("cd db; cp MUSIC MUSIC.bak; cp MUSIC05 MUSIC04.bak; cp MUSIC05 MUSIC04.dat; gzip -c MUSIC05 > MUSIC04.gz");
  EXPECT_TRUE(givesMusic({"db"}));
}

TEST_F(FileNames, AreFoundByAnMpeName) {
  prepare(addingSuffix(".PUB.SYS.bin") + "mv db/* .");
  EXPECT_TRUE(contains(runHere({"tiload", "-d", "MUSIC.PUB.SYS", "-t", "ti"}).out, {"DBName=MUSIC.PUB.SYS;"}));
  EXPECT_TRUE(contains(runHere({"tiload", "-d", "MUSIC", "-t", "ti"}).out, {"DBName=MUSIC;"}));
  EXPECT_TRUE(exits(runHere({"tiload", "-d", "MUSIC.TEST.SYS", "-t", "ti"}), 3, {"cannot find"}));
}

TEST_F(FileNames, AreNeverOverwritten) {
  for (const std::string suffix : {".PUB.SYS", ".dat", ".gz"}) {
    prepare(suffix == ".gz" ? "gzip db/*" : addingSuffix(suffix));
    const std::string set = "db/MUSIC04" + suffix;
    EXPECT_TRUE(
        exits(runHere({"otexport", "db", "--set", "LOG", "--format", "raw", "-o", set}), 2, {"part of the input"}));
    EXPECT_TRUE(exits(runHere({"otexport", "db", "--schema", "s", "--set", "LOG", "--format", "raw", "-o", set}), 2,
                      {"part of the input"}));
    EXPECT_TRUE(exits(runHere({"tiload", "-d", "db", "-t", set}), 2, {"part of the input"}));
    for (int time = 0; time < 2; ++time)
      EXPECT_TRUE(exits(runHere({"otexport", "db", "--set", "LOG", "--format", "csv", "-o", "db/MUSIC05.csv"}), 0));
  }
}

TEST_F(FileNames, DoNotDecideBetweenADataSetAndABinaryExport) {
  // Each block has 1024 bytes, so the file's size is a whole number of these entries, with or without its last block.
  const std::string schema =
      "BEGIN DATA BASE FARM; ITEMS: NOTE,X32; SETS: NAME: NOTES,DETAIL; ENTRY: NOTE; CAP: 62(31); END.";
  prepare("mkdir in; printf 'north\\nsouth\\n' > in/NOTES.csv; mkdir raw; printf '%-32s' north south > raw/FARM01.dat");
  writeFile(folder / "s", schema);
  ASSERT_TRUE(exits(runHere({"tibuild", "s", "in", "-o", "built"}), 0));
  const std::string dataSet = readFile(folder / "built/FARM01");
  create_directory(folder / "sets");
  for (const std::string& bytes : {dataSet, dataSet.substr(256), dataSet.substr(256, 1024)}) {
    writeFile(folder / "sets/FARM01.dat", bytes);
    for (const char* source : {"sets", "raw"}) {
      EXPECT_LE(migrate({source, "--schema", "s"}).status, 1);
      EXPECT_EQ(querySqlite(folder / "out.db", "SELECT NOTE FROM NOTES").rows,
                (std::vector<TextRow>{{"north"}, {"south"}}));
      remove(folder / "out.db");
    }
    EXPECT_TRUE(exits(runHere({"tibuild", "s", "sets", "-o", "other"}), 3, {"no export"}));
  }
}

using AsciiMode = Arrival;

std::string withLineEnds(std::string_view bytes, std::size_t recordBytes, std::string_view ending, bool cutsBlanks) {
  std::string sent;
  for (std::size_t at = 0; at < bytes.size(); at += recordBytes) {
    const std::string_view record = bytes.substr(at, recordBytes);
    sent.append(cutsBlanks ? record.substr(0, record.find_last_not_of(" \0", std::string::npos, 2) + 1) : record)
        .append(ending);
  }
  return sent;
}

TEST_F(AsciiMode, IsNamedAsTheCauseForARootADataSetAndATape) {
  for (const char* file : {"db/MUSIC", "db/MUSIC02", "t/music.tap"}) {
    prepare("mkdir t; cp $IMAGE t; chmod u+w t/*");
    const std::string bytes = readFile(folder / file);
    for (const std::string& sent : {replaceAll(bytes, "\n", "\r\n"), withLineEnds(bytes, 256, "\n", false),
                                    withLineEnds(bytes, 256, "\r\n", false), withLineEnds(bytes, 256, "\n", true)}) {
      if (sent == bytes) continue;
      writeFile(folder / file, sent);
      EXPECT_TRUE(exits(migrate({file[0] == 't' ? file : "db"}), 3, {file, "ASCII mode"}));
    }
  }
}

TEST_F(AsciiMode, IsSeenWhenItAddsWholeSectors) {
  prepare("mkdir in; for i in $(seq 256); do echo 10; done > in/COUNTS.csv");
  writeFile(folder / "s",
            "BEGIN DATA BASE FARM; ITEMS: N,I2; SETS: NAME: COUNTS,DETAIL; ENTRY: N; CAP: 7680(60); END.");
  ASSERT_TRUE(exits(runHere({"tibuild", "s", "in", "-o", "built"}), 0));
  const std::string bytes = readFile(folder / "built/FARM01");
  writeFile(folder / "built/FARM01", replaceAll(bytes, "\n", "\r\n"));
  EXPECT_TRUE(exits(migrate({"built"}), 3, {"FARM01 (COUNTS) was transferred in ASCII mode: each LF"}));
  writeFile(folder / "built/FARM01", withLineEnds(bytes.substr(256), 256, "\r\n", false));
  EXPECT_TRUE(exits(migrate({"built"}), 3, {"a line end follows each 256 bytes"}));
}

}  // namespace
}  // namespace tf::test
