// What the pages name is there, and what is there is named.
#include <gmock/gmock.h>

#include <set>

#include "core/base/text.h"
#include "docs/pages.h"
#include "support/assertions.h"

namespace tf::test {
namespace {

using testing::ElementsAre;
using testing::IsEmpty;
using testing::UnorderedElementsAreArray;

bool isListed(const std::string& word, const Lines& list) { return std::count(list.begin(), list.end(), word) > 0; }

// As GitHub makes them from the headings.
Lines anchorsOf(const FilePath& page) {
  Lines anchors = matchesIn(Markdown(readFile(page)).prose, "^#+ (.*)");
  for (std::string& anchor : anchors) {
    anchor = replaceAll(lowerCase(anchor), " ", "-");
    std::erase_if(anchor, [](char c) { return !isLetterOrDigit(c) && c != '-' && c != '_'; });
  }
  return anchors;
}

Lines deadLinksIn(const FilePath& page, std::string_view text) {
  Lines links = matchesIn(Markdown(text).prose, R"(\]\((?!https?:)([^)]+)\))");
  std::erase_if(links, [&](const std::string& link) {
    const std::vector<std::string_view> parts = split(link, '#');
    const FilePath file = parts[0].empty() ? page : page.parent_path() / parts[0];
    return exists(file) && (parts.size() == 1 || isListed(std::string(parts[1]), anchorsOf(file)));
  });
  return links;
}

// A one-dash option may have its value attached.
bool offersOption(const std::string& program, const std::string& option) {
  const std::string& help = helpOf(program);
  Lines names = matchesIn(help.substr(0, help.find("\nExample:")), R"((?:^  |,|\(also )(--?[A-Za-z][\w-]*))");
  names.insert(names.end(), {"--help-man", "--help-bash"});
  return std::any_of(names.begin(), names.end(), [&](const std::string& name) {
    return name.starts_with("--") ? option == name : option.starts_with(name);
  });
}

// A command's options must be its program's. A long option by itself must be that of a program which the page names.
Lines unknownOptionsIn(const std::string& text) {
  const Markdown page(text);
  Lines snippets = matchesIn(page.prose, "`([^`]+)`");
  for (const Lines& block : page.codeBlocks) snippets.insert(snippets.end(), block.begin(), block.end());
  const Lines programs = programNames();
  Lines named = programs;
  std::erase_if(named, [&](const std::string& program) { return text.find(program) == std::string::npos; });
  Lines unknown;
  for (const std::string& snippet : snippets) {
    const std::string command = snippet.substr(0, snippet.find(" | "));
    Lines owners = matchesIn(command, R"(^(?:\w+=\S+ )*(\w+) )");
    if (command.starts_with("--")) {
      owners = named;
    } else if (owners.empty() || !isListed(owners[0], programs)) {
      continue;
    }
    for (const std::string& option : matchesIn(command, R"((?:^|[ \[|])(--?[A-Za-z][\w-]*))")) {
      const auto offers = [&](const std::string& program) { return offersOption(program, option); };
      if (std::none_of(owners.begin(), owners.end(), offers)) unknown.push_back(option);
    }
  }
  return unknown;
}

// As paths from src/.
Lines foldersIn(const std::string& library) {
  Lines folders;
  for (const auto& entry : std::filesystem::directory_iterator(projectFolder() / "src" / library)) {
    if (entry.is_directory()) folders.push_back(library + "/" + entry.path().filename().string());
  }
  return folders;
}

// The folders under tests/ that hold tests. Each is one of ctest's suites.
std::set<FilePath> suiteFolders() {
  std::set<FilePath> folders;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(projectFolder() / "tests")) {
    if (entry.path().string().ends_with("_test.cpp")) folders.insert(entry.path().parent_path());
  }
  return folders;
}

// The names in the first column of a page's tables.
Lines rowNamesOf(const std::string& page) { return matchesIn(pageText(page), R"(^\| \[?`([\w/]+)`)"); }

TEST(Links, LeadToFilesAndHeadingsThatExist) {
  Lines pages = pageNames();
  pages.emplace_back("samples/music/README.md");
  for (const std::string& page : pages)
    EXPECT_THAT(deadLinksIn(projectFolder() / page, pageText(page)), IsEmpty()) << page;
}

TEST(Links, AreCaughtWhenDead) {
  EXPECT_THAT(deadLinksIn(projectFolder() / "README.md",
                          "[a](#limits) [b](#limit) [c](docs/gone.md) [d](docs/mapping.md#keys-and-triggers) "
                          "[e](docs/mapping.md#limits)"),
              ElementsAre("#limit", "docs/gone.md", "docs/mapping.md#limits"));
}

TEST(Options, ThatThePagesNameAreInTheHelp) {
  for (const std::string& page : pageNames()) EXPECT_THAT(unknownOptionsIn(pageText(page)), IsEmpty()) << page;
}

TEST(Options, AreCaughtWhenUnknownOrAnotherPrograms) {
  EXPECT_THAT(unknownOptionsIn("`--jobs N`, `--as-stored` and `otdrv -t20 -recnum -q`; `cc -q`\n\n"
                               "    OT_TARGET=a otmigrate SOURCE [--replace|--resum] | grep -c x\n"),
              ElementsAre("--as-stored", "-q", "--resum"));
}

// The last column of the README's index names each page's programs.
TEST(Tables, ListEveryProgram) {
  EXPECT_THAT(matchesIn(pageText("README.md"), R"(`(\w+)`(?=(?:, `\w+`)* \|$))"),
              UnorderedElementsAreArray(programNames()));
}

TEST(Tables, ListEveryPage) {
  Lines listed = matchesIn(pageText("README.md"), R"(^\| \[[^\]]+\]\(([^)]+)\))");
  listed.emplace_back("README.md");
  EXPECT_THAT(listed, UnorderedElementsAreArray(pageNames()));
}

TEST(Tables, ListEveryLibraryAndSuite) {
  const Lines listed = rowNamesOf("docs/architecture.md");
  for (const char* library : {"core", "image"}) {
    for (const std::string& folder : foldersIn(library)) {
      EXPECT_TRUE(isListed(folder, listed)) << folder;
      EXPECT_TRUE(exists(projectFolder() / "src" / folder / "README.md")) << folder;
    }
  }
  for (const FilePath& suite : suiteFolders())
    EXPECT_TRUE(isListed(relative(suite, projectFolder() / "tests"), listed)) << suite;
}

TEST(Readme, CountsTheSuitesThatScriptsTestRuns) {
  EXPECT_TRUE(contains(pageText("README.md"), {fmt::format("0 tests failed out of {}\n", suiteFolders().size())}));
}

}  // namespace
}  // namespace tf::test
