// The OpenTURBO manual's programs take its options and its commands, as docs/manual-differences.md promises.
#include "core/base/text.h"
#include "docs/transcript.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

// From the manual's Appendix C and its chapters' usage texts. A colon marks an option with a value.
const std::map<std::string, std::string_view>& manualOptions() {
  static const std::map<std::string, std::string_view> options{
      {"genftp", "d: r: l: k: o: h: p: u: a"},
      {"otanalyzer", "u: d: r: o:"},
      {"otcheckchecksum", "u: d: t: v"},
      {"otclean", "u: d: r: o:"},
      {"otdbcopy", "u: d: t: r: n: o: p: s: x:"},
      {"otdbpurge", "u: t: p: d: x:"},
      {"otdrv", "d: ti: v: t: r: l: o: w: s: c a x recnum b: test"},
      {"otgendb", "u: d: k: p: s: f x:"},
      {"otgenload", "u: d: t: c: x:"},
      {"otintegrity", "u: d: t: r: p:"},
      {"otsetchecksum", "u: d: t: v"},
      {"ticopy", "d: t: r: n: o:"},
      {"tidrv", "r: i: o: map turboimage"},
      {"tigensec", "d: t: r: p: s: x:"},
      {"tiload", "d: t: r: v m:"},
      {"tisqlchg", "u: d: t: r: o: p: s: x:"}};
  return options;
}

TEST(ManualOptions, AreAllDeclared) {
  for (const auto& [program, options] : manualOptions()) {
    for (const std::string_view option : split(options, ' ')) {
      const std::string name = "-" + replaceAll(option, ":", "");
      const std::string takesValue = option.ends_with(':') ? " [A-Z]" : "(?! [A-Z])";
      EXPECT_EQ(
          matchesIn(helpOf(program), fmt::format(R"((^  {0},--[\w-]+\b{1}|\(also {0}\)))", name, takesValue)).size(), 1)
          << program << " " << name;
    }
  }
}

// The manual's chapters 2 to 9, in its own spellings. Oracle's scripts are only written, so nothing connects.
TEST(ManualCommands, RunFromTheRootFileToTheSecurityScript) {
  EXPECT_TRUE(runsAsShown(transcriptOf(R"(
    $ cp samples/music/MUSIC* .
    $ tiload -dmusic.tidata.imaxsoft -tMUSICti -rreserve.oracle
    $ tiload -dmusic.tidata.imaxsoft -tMUSICti -rreserve.oracle -v
    $ tiload -dmusic.tidata.imaxsoft -tMUSICti -rreserve.oracle -mOTMUSIC.TISCHEMA
    $ ticopy -dMUSIC.TIDATA.IMAXSOFT -tMUSICti -rreserve.oracle -nMUSIC.TEST.IMAXSOFT -oMUSICTI.otcmd
    $ otdrv -dmusic.tidata.imaxsoft -t1 -rreserve.oracle -c -recnum -osmusic1.otschema -test
    $ otdrv -dmusic.tidata.imaxsoft -t2 -rreserve.oracle -c -recnum -osmusic2.otschema
    $ otdrv -d music.tidata.imaxsoft -ti MUSICti -v reserve.oracle -t 20 -r OTDATA -l OTSCRIPT -o otcopy -w otwork \
      -c -recnum -s @
    $ genftp -d MUSIC -r OTDATA -l OTSCRIPT -k OTSCHEMA -o JLDFTP -h db.invalid -p musicdemo/data -u lee/gzz0122
    $ otgendb -uOT/JO -dMUSIC.TIDATA.IMAXSOFT -kSMUSIC2.OTSCHEMA -pHPNDX -sMUSIC
    $ otgenload -u ot/JO -d MUSIC.TIDATA.IMAXSOFT -t @ -c NOCACHE
    $ ln -s MUSICti MUSIC.TIDATA.IMAXSOFT
    $ tigensec -d MUSIC.TIDATA.IMAXSOFT -d MUSIC.TIDATA.IMAXSOFT -r conf/RESERVE.ORACLE -p HPNDX -s MUSIC
    $ grep -c 'CREATE USER MUSIC_TIDATA_IMAXSOFT_[123]0 ' OTCreateSEC.sql
    3
)")));
}

TEST(ManualCommands, MayRepeatAnOptionOnlyWithTheSameValue) {
  EXPECT_TRUE(exits(runProgram({"tigensec", "-dMUSIC", "-dOTHER"}), 2, {"--database"}));
}
}  // namespace
}  // namespace tf::test
