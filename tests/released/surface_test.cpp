#include <dlfcn.h>

#include <algorithm>
#include <set>

#include "core/base/json.h"
#include "core/base/text.h"
#include "released/release.h"

namespace tf::test {
namespace {

// Says whether today's product offers a line of surface.txt.
class Surface {
 public:
  Surface() {
    const std::string root = fixtureRoot("depot");
    for (const std::vector<std::string>& command : std::vector<std::vector<std::string>>{
             {"otmigrate", root, target_.address(), "--json"},
             {"otsync", root, target_.address(), "--json"},
             {"otintegrity", "--source", root, "--target", target_.address(), "--json"},
             {"otanalyzer", "--source", root, "--json"}}) {
      reports_[command[0]] = Json::parse(runProgram(command).out, command[0]);
    }
  }

  bool offers(std::string_view line) {
    const std::vector<std::string_view> words = split(line, ' ');
    const std::string subject(words.front());
    const std::string name(words.back());
    if (subject == "libot") return libot_ != nullptr && ::dlsym(libot_, name.c_str()) != nullptr;
    if (subject == "column") return hasColumn(split(name, '.'));
    if (words.at(1) == "json") return hasField(reports_.at(subject), name);
    return optionsOf(subject).contains(name);
  }

 private:
  [[nodiscard]] bool hasColumn(const std::vector<std::string_view>& names) const {
    return target_.text(fmt::format("SELECT count(*) FROM pragma_table_info('{}') WHERE name = '{}'", names.at(0),
                                    names.at(1))) == "1";
  }

  // A path such as ".sets.read" passes through arrays.
  static bool hasField(const Json& value, std::string_view path) {
    if (path.empty()) return true;
    if (value.kind() == Json::Kind::Array)
      return std::ranges::any_of(value.elements(), [&](const Json& element) { return hasField(element, path); });
    const std::string_view key = split(path, '.').at(1);
    return value.kind() == Json::Kind::Object && value.has(key) && hasField(value[key], path.substr(key.size() + 1));
  }

  const std::set<std::string>& optionsOf(const std::string& program) {
    std::set<std::string>& options = options_[program];
    const std::string help = options.empty() ? mustRun({{programPath(program), "--help"}}) : "";
    for (const std::string_view line : split(help, '\n')) {
      if (!line.starts_with("  -")) continue;
      for (const std::string_view option : split(split(line.substr(2), ' ')[0], ',')) options.emplace(option);
    }
    return options;
  }

  TestDatabase target_{Engine::Sqlite};
  void* libot_ = ::dlopen((programPath("tidrv").parent_path() / "../lib/libot.so.1").c_str(), RTLD_NOW);
  std::map<std::string, Json> reports_;
  std::map<std::string, std::set<std::string>> options_;
};

TEST(ReleasedSurface, IsStillOffered) {
  Surface surface;
  ASSERT_FALSE(releases().empty());
  for (const FilePath& release : releases()) {
    const std::string lines = readFile(release / "surface.txt");
    for (const std::string_view line : split(trimmed(lines), '\n'))
      EXPECT_TRUE(surface.offers(line)) << release.filename() << " offered: " << line;
  }
}

TEST(ReleasedSurface, WouldShowWhatIsGone) {
  Surface surface;
  for (const char* line : {"otmigrate --repl", "libot DBNONE", "column PARTS.GONE", "otsync json .sets.gone"})
    EXPECT_FALSE(surface.offers(line)) << line;
}

}  // namespace
}  // namespace tf::test
