#include <gmock/gmock.h>

#include <set>

#include "core/base/text.h"
#include "core/cli/command_line.h"
#include "support/process.h"

namespace tf::test {
namespace {

using testing::HasSubstr;

// Naming the component keeps the manifest of a real installation from being overwritten.
void installInto(const FilePath& prefix, const FilePath& destdir = {}) {
  const FilePath build = programPath("otmigrate").parent_path().parent_path();
  mustRun({.arguments = {"cmake", "--install", build, "--prefix", prefix, "--component", "turboferry"},
           .environment = {{"DESTDIR", destdir}}});
}

// The words that bash is given for the last of `words`, one a line.
std::string completionsOf(const FilePath& script, const std::vector<std::string>& words) {
  std::vector<std::string> arguments{"bash", "-c", R"(
    source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1))
    registered=($(complete -p "$1"))
    "${registered[-2]}" "$1" "${COMP_WORDS[-1]}" "${COMP_WORDS[-2]}"
    printf '%s\n' "${COMPREPLY[@]}")",
                                     script};
  arguments.insert(arguments.end(), words.begin(), words.end());
  return mustRun({.arguments = arguments});
}

std::set<std::string> longOptionsIn(std::string_view help) {
  std::set<std::string> names;
  for (auto at = help.find("--"); at != std::string_view::npos; at = help.find("--", at + 2)) {
    names.emplace(help.substr(at, help.find_first_not_of("-abcdefghijklmnopqrstuvwxyz0123456789", at) - at));
  }
  return names;
}

TEST(Install, TheSampleMigratesFromAStagedPrefixByBothRoutes) {
  const TempFolder folder;
  installInto(folder / "never made", folder / "stage");
  EXPECT_FALSE(exists(folder / "never made"));
  const FilePath prefix = folder / "stage" / (folder / "never made").relative_path();
  const FilePath sample = prefix / "share/turboferry/samples/music";

  EXPECT_THAT(mustRun({.arguments = {prefix / "bin/otmigrate", sample / "MUSIC", "one.db"}, .folder = folder.path()}),
              HasSubstr("MUSIC verified: 34 entries"));
  mustRun({.arguments = {sample / "migrate.sh", "SQLITE", "steps.db"}, .folder = folder.path()});
  EXPECT_EQ(mustRun({.arguments = {"sqlite3", folder / "steps.db", "SELECT count(*) FROM SELECTIONS"}}), "8\n");
  EXPECT_TRUE(exists(sample / "../../docs/pipeline.md"));
}

TEST(Install, EveryProgramHasAPageAndCompletionWithAllItsOptions) {
  const TempFolder prefix;
  installInto(prefix.path());
  for (const auto& program : std::filesystem::directory_iterator(prefix / "bin")) {
    const std::string name = program.path().filename();
    SCOPED_TRACE(name);
    const Outcome page = run({.arguments = {"man", "--warnings=w", "-M", prefix / "share/man", name},
                              .environment = {{"LC_ALL", "C"}, {"MANWIDTH", "80"}}});
    EXPECT_EQ(page.err, "");
    const std::string offered = completionsOf(prefix / "share/bash-completion/completions" / name, {name, "--"});
    const std::string help = mustRun({.arguments = {program.path(), "--help"}});
    EXPECT_TRUE(longOptionsIn(help).contains("--version"));
    EXPECT_THAT(longOptionsIn(page.out), testing::IsSupersetOf(longOptionsIn(help)));
    for (const std::string_view line : split(help, '\n')) {
      if (!line.starts_with("  -")) continue;
      EXPECT_THAT(longOptionsIn(offered), testing::IsSupersetOf(longOptionsIn(line.substr(0, line.find(' ', 2)))));
    }
  }
}

TEST(Install, TheManualsSpellingsRunAndComplete) {
  const TempFolder prefix;
  installInto(prefix.path());
  for (const char* name : {"GENFTP", "otANALYZER", "otCHECKChecksum", "OTDRV", "otgenDB", "otgenLOAD", "otINTEGRITY",
                           "otSETChecksum", "TICOPY", "tigenSEC", "TILOAD"}) {
    EXPECT_THAT(mustRun({.arguments = {prefix / "bin" / name, "--version"}}), testing::StartsWith(lowerCase(name)));
  }
  const FilePath completions = prefix / "share/bash-completion/completions";
  EXPECT_EQ(completionsOf(completions / "otexport", {"otexport", "--format", "C"}), "csv\n");
  EXPECT_EQ(completionsOf(completions / "OTDRV", {"OTDRV", "-recn"}), "-recnum\n");
  EXPECT_EQ(completionsOf(completions / "otexport", {"otexport", "--format", "=", "j"}), "jsonl\n");
}

TEST(Install, TheFrontDoorCompletesNamesAndThenTheProgramsOwnOptions) {
  const TempFolder prefix;
  installInto(prefix.path());
  const FilePath script = prefix / "share/bash-completion/completions/turboferry";
  EXPECT_EQ(completionsOf(script, {"turboferry", "otgen"}), "otgendb\notgenload\n");
  EXPECT_EQ(completionsOf(script, {"turboferry", "help", "TID"}), "tidrv\n");
  EXPECT_EQ(completionsOf(script, {"turboferry", "OTEXPORT", "--format", "C"}), "csv\n");
}

TEST(Install, ProgramsLoadThePrivateLibraryOfTheirOwnPrefix) {
  const TempFolder folder;
  installInto(folder / "first");
  std::filesystem::rename(folder / "first", folder / "moved");
  const std::string loaded = mustRun({.arguments = {"ldd", folder / "moved/bin/tidrv"}});
  for (const char* library : {"libturboferry.so => ", "libot.so.1 => "})
    EXPECT_THAT(loaded, HasSubstr(library + canonical(folder / "moved").string()));
}

TEST(Install, LibotNeedsNoPrivateLibraryAndShowsOnlyItsCalls) {
  const FilePath libot = programPath("tidrv").parent_path() / "../lib/libot.so.1";
  EXPECT_THAT(mustRun({.arguments = {"ldd", libot}}), testing::Not(HasSubstr("libturboferry")));
  const std::string symbols = mustRun({.arguments = {"nm", "-D", "--defined-only", "--format=just-symbols", libot}});
  EXPECT_THAT(symbols, HasSubstr("DBOPEN\n"));
  for (const std::string_view symbol : split(trimmed(symbols), '\n'))
    EXPECT_THAT(upperCase(symbol), testing::StartsWith("DB"));
}

TEST(Install, HelpThatLooksLikeTroffStaysText) {
  CommandLine options({"demo", "Copies. Twice.\n.so nothing", "demo --to 'a\\fBb'"});
  std::string value;
  options.requiredOption({"-h,--to", "HOST", ".LOGON files"}, value);
  const std::string page = mustRun({.arguments = {"man", "-l", "-"},
                                    .environment = {{"LC_ALL", "C"}},
                                    .input = options.parse({"--help-man"}).value_or("")});
  for (const char* text : {"demo - Copies\n", "demo -h HOST [OPTIONS]", ".so nothing", "demo --to 'a\\fBb'",
                           ".LOGON files (required)", "  --help"}) {
    EXPECT_THAT(page, HasSubstr(text));
  }
}

}  // namespace
}  // namespace tf::test
