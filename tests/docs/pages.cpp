#include "docs/pages.h"

#include <algorithm>
#include <regex>

#include "core/base/text.h"
#include "support/process.h"

namespace tf::test {

Lines namesIn(const FilePath& folder) {
  Lines names;
  for (const auto& entry : std::filesystem::directory_iterator(folder)) names.push_back(entry.path().filename());
  std::sort(names.begin(), names.end());
  return names;
}

Lines pageNames() {
  Lines pages{"README.md"};
  for (const std::string& name : namesIn(projectFolder() / "docs")) {
    if (name.ends_with(".md")) pages.push_back("docs/" + name);
  }
  return pages;
}

std::string pageText(const std::string& name) { return readFile(projectFolder() / name); }

Lines programNames() { return namesIn(programPath("")); }

const std::string& helpOf(const std::string& program) {
  static std::map<std::string, std::string> known;
  std::string& help = known[program];
  if (help.empty()) help = mustRun({{programPath(program), "--help"}});
  return help;
}

Markdown::Markdown(std::string_view text) {
  constexpr std::string_view kIndent = "    ";
  bool fenced = false;
  bool inBlock = false;
  for (std::string_view line : split(text, '\n')) {
    const bool isFence = line.starts_with("```");
    const bool isCode = !isFence && (fenced || line.starts_with(kIndent) || (inBlock && line.empty()));
    if (isCode && !inBlock) codeBlocks.emplace_back();
    if (isCode) codeBlocks.back().emplace_back(fenced || line.empty() ? line : line.substr(kIndent.size()));
    if (!isCode && !isFence) prose += std::string(line) + "\n";
    inBlock = isCode;
    fenced = fenced != isFence;
  }
}

Lines matchesIn(const std::string& text, const std::string& pattern) {
  const std::regex expression(pattern, std::regex::ECMAScript | std::regex::multiline);
  Lines found;
  for (std::sregex_iterator match(text.begin(), text.end(), expression), end; match != end; ++match)
    found.push_back(match->str(1));
  return found;
}

}  // namespace tf::test
