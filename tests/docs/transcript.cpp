#include "docs/transcript.h"

#include <algorithm>
#include <regex>

#include "core/base/text.h"
#include "support/postgres_server.h"
#include "support/test_database.h"

namespace tf::test {
namespace {

constexpr std::string_view kPrompt = "$ ";
constexpr std::string_view kAnyText = "...";
constexpr std::string_view kShowStatus = "echo $?";
// Stands before and behind each command's exit status.
constexpr char kStatusMark = '\x1E';

// Without what a page cannot show, or what differs from run to run.
std::string comparable(const std::string& output) {
  static const std::regex seconds(R"( {2,}\d+\.\d\d\n)");
  static const std::regex clock(R"(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)");
  static const std::regex lastBlanks(R"( +\n)");
  const std::string timeless =
      std::regex_replace(std::regex_replace(output + "\n", seconds, " SECONDS\n"), clock, "TIME");
  const std::string text = std::regex_replace(timeless, lastBlanks, "\n");
  return text.substr(0, text.find_last_not_of('\n') + 1);
}

bool fitsShown(std::string_view output, std::string_view shown) {
  std::size_t gap = shown.find(kAnyText);
  if (gap == std::string_view::npos) return output == shown;
  for (bool first = true; gap != std::string_view::npos; first = false, gap = shown.find(kAnyText)) {
    const std::size_t at = output.find(shown.substr(0, gap));
    if (at == std::string_view::npos || (first && at != 0)) return false;
    output.remove_prefix(at + gap);
    shown.remove_prefix(gap + kAnyText.size());
  }
  return output.ends_with(shown);
}

// The programs are built already, so the scripts get a `build` that does nothing.
void layOutProject(const FilePath& folder) {
  for (const char* part : {"samples", "tests/fixtures", "src/libot", "scripts"}) {
    create_directories(folder / part);
    copy(projectFolder() / part, folder / part, std::filesystem::copy_options::recursive);
  }
  writeFile(folder / "scripts/common.sh", "set -euo pipefail\nbuild() { :; }\n");
  create_directory(folder / "build");
  for (const char* part : {"bin", "lib"}) create_directory_symlink(programPath("..") / part, folder / "build" / part);
}

// Roles belong to the whole server, so those of the last transcript go too.
void renewDatabase(const PostgresServer& server) {
  const std::string url = server.url("postgres");
  queryPostgres(url, "DROP DATABASE IF EXISTS records WITH (FORCE)");
  queryPostgres(url,
                "DO $$DECLARE r name; BEGIN FOR r IN SELECT rolname FROM pg_roles WHERE NOT rolsuper AND rolname !~ "
                "'^pg_' LOOP EXECUTE format('DROP ROLE %I', r); END LOOP; END$$");
  queryPostgres(url, "CREATE DATABASE records");
}

// A page gives its reader a file by showing it with cat, before any other command has named it.
std::string scriptOf(const Transcript& steps) {
  std::string script = "set -o pipefail; exec 2>&1; PATH=$PWD/build/bin:$PATH; status=0\n";
  std::string earlier;
  for (const Step& step : steps) {
    for (const std::string& name : matchesIn(step.command, R"(^cat ([\w.-]+)$)")) {
      if (earlier.find(name) == std::string::npos)
        script += fmt::format("cat >{} <<'SHOWN'\n{}SHOWN\n", name, step.shown);
    }
    script += fmt::format("(exit $status)\n{0}\nstatus=$?; printf {1}%s{1} $status\n", step.command, kStatusMark);
    earlier += step.command + "\n";
  }
  return script;
}

// Each command's output and then its status, in turn.
Lines runInOneShell(const Transcript& steps) {
  const TempFolder folder;
  layOutProject(folder.path());
  const std::string script = scriptOf(steps);
  const PostgresServer& server = PostgresServer::shared();
  if (script.find("records") != std::string::npos) renewDatabase(server);
  const Outcome outcome = run({.arguments = {"bash", "-c", script},
                               .environment = {{"HOME", folder.path()},
                                               {"PGHOST", server.socketFolder()},
                                               {"PGPORT", "5432"},
                                               {"PGUSER", std::string(PostgresServer::kSuperuser)}},
                               .folder = folder.path()});
  const std::vector<std::string_view> parts = split(outcome.out, kStatusMark);
  return {parts.begin(), parts.end()};
}

testing::AssertionResult failureAt(const Step& step, const std::string& complaint) {
  return testing::AssertionFailure() << "\n" << kPrompt << step.command << "\n" << complaint;
}

}  // namespace

Transcript transcriptOf(std::string_view page) {
  Transcript steps;
  for (const Lines& block : Markdown(page).codeBlocks) {
    const std::size_t before = steps.size();
    for (const std::string& line : block) {
      if (line.starts_with(kPrompt)) {
        steps.push_back({line.substr(kPrompt.size())});
      } else if (steps.size() > before && steps.back().command.ends_with('\\')) {
        steps.back().command += "\n" + line;
      } else if (steps.size() > before) {
        steps.back().shown += line + "\n";
      }
    }
  }
  return steps;
}

testing::AssertionResult runsAsShown(const Transcript& steps) {
  for (const Step& step : steps) {
    if (!matchesIn(step.command + "\n" + step.shown, R"((://[^/\s]|host=|HOST *=))").empty())
      return failureAt(step, "names a host, so nothing was run; use postgresql:///records");
  }
  if (steps.empty()) return testing::AssertionSuccess();
  const Lines results = runInOneShell(steps);
  for (std::size_t index = 0; index < steps.size(); ++index) {
    const Step& step = steps[index];
    const std::string& output = results[2 * index];
    if (results.size() <= 2 * index + 1) return failureAt(step, "ended the shell:\n" + output);
    const std::string& status = results[2 * index + 1];
    if (status != "0" && (index + 1 == steps.size() || steps[index + 1].command != kShowStatus))
      return failureAt(step, fmt::format("exited with {}:\n{}", status, output));
    const std::string shown = comparable(step.shown);
    if (!shown.empty() && !fitsShown(comparable(output), shown))
      return failureAt(step, fmt::format("is shown with:\n{}but printed:\n{}", step.shown, output));
  }
  return testing::AssertionSuccess();
}

}  // namespace tf::test
