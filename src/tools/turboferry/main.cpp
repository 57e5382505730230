#include <unistd.h>

#include <algorithm>

#include "core/base/input_file.h"
#include "core/base/text.h"
#include "core/cli/program.h"

namespace tf {
namespace {

struct Listed {
  std::string_view task;
  std::string_view name;
  std::string_view purpose;
};

// The build writes the rows from CMakeLists.txt.
constexpr Listed kPrograms[] = {
#include "programs.inc"
};

std::vector<std::string> programNames() {
  std::vector<std::string> names;
  for (const Listed& program : kPrograms) names.emplace_back(program.name);
  return names;
}

std::string listAsText() {
  std::size_t width = 0;
  for (const Listed& program : kPrograms) width = std::max(width, program.name.size());
  std::string text;
  std::string_view task;
  for (const Listed& program : kPrograms) {
    if (program.task != task) text += fmt::format("\n{}\n", program.task);
    task = program.task;
    text += fmt::format("  {:{}}  {}\n", program.name, width, program.purpose);
  }
  return text;
}

Json listAsJson() {
  Json list = Json::array();
  for (const Listed& program : kPrograms)
    list.append(Json::object({{"name", program.name}, {"task", program.task}, {"purpose", program.purpose}}));
  return Json::object({{"programs", list}});
}

// The programs whose names contain the word, or else one that it looks like a misspelling of. There may be none.
std::vector<std::string> programsLike(const std::string& word) {
  constexpr std::size_t kLeastAlike = 3;
  if (word.size() < kLeastAlike) return {};
  std::vector<std::string> names = programNames();
  const std::string nearest = nearestWord(word, names);
  std::erase_if(names, [&](const std::string& name) { return name.find(word) == std::string::npos; });
  if (names.empty() && nearest.starts_with(word.substr(0, kLeastAlike))) return {nearest};
  return names;
}

// Replaces this process with the named program, and returns only with the reason why it could not.
Error become(const std::string& given, std::vector<char*> arguments) {
  const std::string name = lowerCase(given);
  if (name != "turboferry" && std::ranges::count(kPrograms, name, &Listed::name) == 0) {
    const std::string alike = join(programsLike(name), " or ");
    return usageError("there is no program \"{}\"; {}", given,
                      alike.empty() ? "turboferry alone lists them by task" : "did you mean " + alike + "?");
  }
  // Unlike argv[0], this leads to the real folder however turboferry was started.
  std::error_code failure;
  const FilePath self = std::filesystem::read_symlink("/proc/self/exe", failure);
  if (failure) return outputError("cannot find the folder that holds {}: {}", name, failure.message());
  std::string path = self.parent_path() / name;
  arguments.insert(arguments.begin(), path.data());
  arguments.push_back(nullptr);
  ::execv(path.c_str(), arguments.data());
  return outputError("cannot run {}: {}", path, systemCause());
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  // This comes before Program::run(), which blocks and ignores signals. The program would inherit that.
  std::optional<tf::Error> failure;
  std::string helpOption = "--help";
  const bool asksHelp = argc > 1 && tf::sameIgnoringCase(argv[1], "help");
  if (asksHelp && argc > 2 && argv[2][0] != '-') {
    failure = tf::become(argv[2], {helpOption.data()});
    argc = 3;
  } else if (!asksHelp && argc > 1 && argv[1][0] != '-') {
    failure = tf::become(argv[1], {argv + 2, argv + argc});
    argc = 2;
  }

  const std::string summary =
      "Lists TurboFerry's programs, and runs one by name.\n"
      "\"turboferry help PROGRAM\" shows its options.\n" +
      tf::listAsText();
  tf::Program program({"turboferry", summary,
                       "turboferry help otintegrity\n"
                       "turboferry otintegrity --source samples/music/MUSIC"},
                      argc, argv);
  std::string name;
  std::string ignored;
  program.options().command("PROGRAM", "One of those above, in any letter case", tf::programNames(), name);
  program.options().optionalArgument("ARGUMENTS", "They all go to the program", ignored);
  program.offerJson();
  return program.run([&] {
    if (failure) throw tf::Error(*failure);
    if (!name.empty() && !asksHelp) throw tf::usageError("the program's name must come first, ahead of any option");
    program.addResult(tf::listAsJson(), summary);
    return tf::ExitCode::Done;
  });
}
