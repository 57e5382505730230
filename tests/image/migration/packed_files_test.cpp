#include "core/base/text.h"
#include "image/migration/arrival_support.h"

namespace tf::test {
namespace {

using PackedFiles = Arrival;

TEST_F(PackedFiles, AnArchiveOfTheFolderIsRead) {
  for (const char* script :
       {"tar cf a db", "tar cf a --format=v7 -C db .", "tar czf a db", "tar cjf a db", "tar cJf a db", "tar cZf a db",
        "tar cf - db | zstd -q > a", "zip -qr - db | cat > a", "cmake -E tar cf a --format=7zip db",
        "tar cPf a $PWD/db", "gzip db/*; tar czf t.tgz db; zip -q a.zip t.tgz s; mv a.zip a",
        "tar cf - db | gzip > a; head -c 200 /dev/zero >> a", "tar cSf a db; printf '  \\32' >> a",
        "mkdir -p x/y z; mv db x/y; cp s z; tar cf a x z",
        "cp -l db/MUSIC04 first; tar cf a first db/*; mkdir x; mv first x; tar cf a x db"}) {
    prepare(std::string(script) + "; rm -rf db");
    EXPECT_TRUE(givesMusic({"a"})) << script;
  }
  EXPECT_TRUE(contains(migrate({"a"}).out, {"Source: a (", "MUSIC verified"}));
}

TEST_F(PackedFiles, AFoldersNameMayGoBeyondAscii) {
  prepare(
      "mv db Données; LC_ALL=C.UTF-8 cmake -E tar cf a --format=7zip Données; LC_ALL=C.UTF-8 cmake -E tar cf b "
      "--format=zip Données");
  EXPECT_TRUE(givesMusic({"a"}));
  EXPECT_TRUE(givesMusic({"b"}));
}

TEST_F(PackedFiles, EachFileMayBePackedWhateverItsName) {
  for (const char* script :
       {"gzip db/*", "bzip2 db/*", "xz db/*", "compress -f db/*", "zstd -q --rm db/*", "gzip db/MUSIC04",
        "cd db; for f in *; do zip -qm $f.zip $f; done", "for f in db/*; do gzip $f; mv $f.gz $f; done",
        "f=db/MUSIC04; (head -c 999 $f | gzip; tail -c +1000 $f | gzip) > $f.gz; rm $f"}) {
    prepare(std::string("gzip s;") + script);
    EXPECT_TRUE(givesMusic({"db"})) << script;
    EXPECT_TRUE(givesMusic({"db/MUSIC"})) << script;
    EXPECT_TRUE(givesMusic({"db", "--schema", "s.gz"})) << script;
  }
}

TEST_F(PackedFiles, ATapeKeepsItsName) {
  for (const char* script : {"gzip < $IMAGE > t/a", "cp $IMAGE m; zip -q t/a.zip m s; mv t/a.zip t/a"}) {
    prepare(std::string("mkdir t;") + script);
    for (const char* source : {"t/a", "t"})
      EXPECT_TRUE(contains(migrate({source}).out, {"MUSIC.TIDATA.IMAXSOFT verified: 34 entries"})) << script;
    EXPECT_TRUE(contains(runHere({"tirestore", "t/a", "-o", "r"}).out, {"t/a", "holds 6 files"}));
    EXPECT_EQ(readFile(folder / "r/IMAXSOFT/TIDATA/MUSIC04"), readFile(folder / "db/MUSIC04"));
    EXPECT_TRUE(contains(runHere({"tiload", "-d", "t/a", "-t", "ti"}).out, {"DBName=MUSIC.TIDATA.IMAXSOFT"}));
  }
}

TEST_F(PackedFiles, ExportsAreReadWithTheSchemaThatIsPackedBesideThem) {
  prepare(
      "cp -r $EXPORTS e; chmod -R u+w e; echo 'twelve,\"x\"' >> e/MUSIC.05.exp; gzip e/MUSIC.04.exp e/MUSIC.05.exp; "
      "zip -qr e.zip e");
  EXPECT_TRUE(exits(migrate({"e.zip"}), 3, {"e.zip is an archive with no root file", "--schema e.zip"}));
  for (const std::string source : {"e", "e.zip"}) {
    const std::string shown = source == "e" ? " e/MUSIC.05.exp.gz (" : " e.zip:e/MUSIC.05.exp.gz (";
    const Outcome outcome = migrate({source, "--schema", "e.zip"});
    EXPECT_TRUE(exits(outcome, 1, {shown, "MUSIC.05.exp line 7"}));
    EXPECT_TRUE(contains(outcome.out, {"34 entries"}));
  }
  EXPECT_TRUE(
      exits(runHere({"otexport", "e", "--schema", "s", "--set", "LOG", "--format", "raw", "-o", "e/MUSIC.04.exp.gz"}),
            2, {"part of the input"}));
}

TEST_F(PackedFiles, TibuildTakesItsSchemaAndExportsFromAnArchive) {
  prepare("tar czf e.tgz -C $EXPORTS .");
  EXPECT_TRUE(contains(runHere({"tibuild", "e.tgz", "e.tgz", "-o", "built"}).out, {"e.tgz:MUSIC.04.exp"}));
  EXPECT_TRUE(contains(migrate({"built"}).out, {"MUSIC verified: 34 entries"}));
}

TEST_F(PackedFiles, LibotsImageModeReadsAnArchive) {
  prepare("tar czf a.tgz db; rm -r db");
  const Outcome outcome = run({.arguments = {programPath("tidrv")},
                               .environment = {{"OT_IMAGEMODE", "ON"}, {"OT_SOURCE", "a.tgz"}},
                               .folder = folder,
                               .input = "DBOPEN,MUSIC;,MGR;,5\nDBGET,0,COMPOSERS;,7,LIST='@',ARG='Beethoven'\n"});
  EXPECT_TRUE(exits(outcome, 0));
  EXPECT_TRUE(contains(outcome.out, {"Bonn"}));
}

TEST_F(PackedFiles, AnArchiveBesideItsContentsIsLeftAlone) {
  prepare(
      "tar czf - db | head -c 500 > MUSIC.tgz; mv MUSIC.tgz db; cp -r $EXPORTS e; chmod u+w e; zip -qr MUSIC.zip e; mv "
      "MUSIC.zip e");
  EXPECT_TRUE(givesMusic({"db"}));
  EXPECT_TRUE(givesMusic({"db", "--schema", "s"}));
  EXPECT_TRUE(contains(migrate({"e", "--schema", "s"}).out, {"MUSIC verified: 34 entries"}));
}

TEST_F(PackedFiles, EveryProgramThatTakesASourceReadsOne) {
  prepare("tar czf a.tgz db; rm -r db");
  ASSERT_TRUE(givesMusic({"a.tgz"}));
  EXPECT_TRUE(contains(runHere({"otintegrity", "--source", "a.tgz", "--target", "out.db"}).out,
                       {"Compared 34 entries: 0 differences"}));
  EXPECT_TRUE(contains(runHere({"otsync", "a.tgz", "out.db"}).out, {"up to date"}));
  EXPECT_TRUE(contains(runHere({"otanalyzer", "--source", "a.tgz"}).out, {"SELECTIONS"}));
  EXPECT_EQ(runHere({"otexport", "a.tgz", "--set", "SELECTIONS", "--format", "raw"}).out,
            expectedSets("music")[3].entries);
  EXPECT_TRUE(exits(runHere({"tiload", "-d", "a.tgz", "-t", "ti"}), 0));
  EXPECT_TRUE(exits(runHere({"otdrv", "-d", "a.tgz", "-ti", "ti", "-t2"}), 0));
  EXPECT_TRUE(contains(readFile(folder / "OUTPUT"), {"SELECTIONS"}));
  EXPECT_TRUE(exits(runHere({"otdrv", "-d", "a.tgz", "-t2", "-o", "a.tgz"}), 2, {"part of the input"}));
}

TEST_F(PackedFiles, MessagesNameTheOriginalAndTheMember) {
  prepare("truncate -s 3000 db/MUSIC04; gzip db/MUSIC04; rm db/MUSIC05; tar czf a.tgz db");
  EXPECT_TRUE(exits(migrate({"db"}), 3, {" db/MUSIC04.gz (SELECTIONS) ends", " db/MUSIC05 (LOG) is missing"}));
  EXPECT_TRUE(
      exits(migrate({"a.tgz"}), 3, {" a.tgz:db/MUSIC04.gz (SELECTIONS) ends", " a.tgz:db/MUSIC05 (LOG) is missing"}));
}

TEST_F(PackedFiles, ACutOrChangedArchiveIsRefused) {
  for (const std::string script :
       {"tar czf a db", "tar cjf a db", "tar cJf a db", "tar cf - db | zstd -q > a", "zip -qr0 a db; mv a.zip a"}) {
    prepare(script);
    const std::string whole = readFile(folder / "a");
    std::string changed = whole;
    // The stored zip archive's is a byte of data, and the gzip file's a byte of its checksum.
    changed[script[0] == 'z'           ? whole.find("Beethoven")
            : script == "tar czf a db" ? whole.size() - 6
                                       : whole.size() / 2] ^= 1;
    for (const std::string& bytes : {whole.substr(0, whole.size() / 2), whole.substr(0, whole.size() - 5), changed}) {
      writeFile(folder / "a", bytes);
      EXPECT_TRUE(exits(migrate({"a"}), 3, {"a cannot be unpacked"})) << script << bytes.size();
    }
  }
}

TEST_F(PackedFiles, ATarArchiveThatStopsBetweenMembersIsRefused) {
  prepare("cp -r $EXPORTS e; tar cf a --sort=name e");
  std::string bytes = readFile(folder / "a");
  const std::size_t header = bytes.find("e/MUSIC.05.exp");
  writeFile(folder / "a", bytes.substr(0, header));
  EXPECT_TRUE(exits(migrate({"a", "--schema", "s"}), 3, {"a cannot be unpacked: it has no end mark"}));
  writeFile(folder / "a", bytes.replace(header, 512, 512, '\0'));
  EXPECT_TRUE(exits(migrate({"a", "--schema", "s"}), 3, {"goes on after an end mark"}));
}

TEST_F(PackedFiles, ATarArchiveSentInAsciiModeIsRefused) {
  prepare("tar cf a db/MUSIC0? db/MUSIC");
  writeFile(folder / "a", replaceAll(readFile(folder / "a"), "\n", "\r\n"));
  EXPECT_TRUE(exits(migrate({"a"}), 3, {"a was transferred in ASCII mode"}));
}

TEST_F(PackedFiles, NoNameOrLinkLeadsOutOfTheWorkFolder) {
  prepare("tar cPf a db s --transform='s,^s$,../../../escaped,'");
  EXPECT_TRUE(exits(migrate({"a"}), 3, {"a has a member named ../../../escaped"}));
  EXPECT_FALSE(exists(folder / "escaped"));
  prepare("mkdir outside; ln -s $PWD/outside door; tar cf a db door s --transform='s,^s$,door/s,'");
  EXPECT_TRUE(exits(migrate({"a"}), 0, {"a holds door, which is not a plain file"}));
  EXPECT_TRUE(is_empty(folder / "outside"));
  prepare("mv db/MUSIC04 .; ln -s $PWD/MUSIC04 db; tar cf a db");
  EXPECT_TRUE(exits(migrate({"a"}), 3, {"a:db/MUSIC04 (SELECTIONS) is missing"}));
}

TEST_F(PackedFiles, AChoiceWithinAnArchiveIsRefusedByName) {
  prepare("tar cf a db; tar rf a db/MUSIC04");
  EXPECT_TRUE(exits(migrate({"a"}), 3, {"a holds db/MUSIC04 twice"}));
  prepare("cp -r db old; tar cf a db old");
  EXPECT_TRUE(exits(migrate({"a"}), 2, {"a:db/MUSIC, a:old/MUSIC"}));
  EXPECT_TRUE(exits(migrate({"a", "--schema", "s"}), 2, {"a:db, a:old"}));
  prepare("mkdir -p SYS/TEST; cp db/MUSIC SYS/TEST; mv db SYS/PUB; tar cf a SYS");
  EXPECT_TRUE(givesMusic({"a", "--name", "MUSIC.PUB.SYS"}));
  prepare("zip -qrP word a.zip db");
  EXPECT_TRUE(exits(migrate({"a.zip"}), 3, {"a.zip is encrypted"}));
}

TEST_F(PackedFiles, LimitsAreStated) {
  prepare(
      "head -c 2000000 /dev/zero > db/big; tar czf a.tgz db; zip -qr a.zip db; cp s deep; for i in 1 2 3 4 5 6; do "
      "gzip deep; mv deep.gz deep; done");
  for (const char* source : {"a.tgz", "a.zip"}) {
    EXPECT_TRUE(
        exits(runHere({"otintegrity", "--source", source}, "1M"), 3, {"limit of 1048576 bytes", "OT_UNPACK_LIMIT"}));
    EXPECT_TRUE(exits(runHere({"otintegrity", "--source", source}, "3M"), 0));
  }
  EXPECT_TRUE(exits(migrate({"deep"}), 3, {"deep is packed past the limit of 5 layers"}));
  prepare("mkdir d; yes d | head -100001 | tar czf a --no-recursion -T -");
  EXPECT_TRUE(exits(migrate({"a"}), 3, {"limit of 100000 members"}));
}

}  // namespace
}  // namespace tf::test
