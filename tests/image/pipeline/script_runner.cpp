#include "image/pipeline/script_runner.h"

#include "core/base/enum_names.h"
#include "core/base/text.h"
#include "support/mariadb_server.h"

namespace tf::test {

std::string dialectOf(Engine engine) {
  return std::string(enumNames<Engine>("SQLITE", "POSTGRESQL", "MYSQL").of(engine));
}

ScriptTest::ScriptTest() { create_directory(work); }

Outcome ScriptTest::step(Words arguments) const {
  if (arguments[0].find('/') == std::string::npos) arguments[0] = programPath(arguments[0]);
  Command command{.arguments = std::move(arguments), .environment = {{"OT_TARGET", target.address()}}, .folder = work};
  if (GetParam() == Engine::Mariadb) command.environment["OT_USER"] = MariadbServer::kSuperuser;
  return run(command);
}

void ScriptTest::generate(const FilePath& root, const std::string& task, const Words& options) {
  const std::string name = root.filename();
  target.useSchema(lowerCase(name));
  const auto unload = [&](Words words) {
    words.insert(words.begin(), {"otdrv", "-d", root, "-b", dialectOf(GetParam())});
    words.insert(words.end(), options.begin(), options.end());
    return words;
  };
  for (const Words& words : {Words{"tiload", "-d", root, "-tbase.ti"}, unload({task, "-oschema.sql"}),
                             unload({"-t", "20", "-s@"}), Words{"otgendb", "-d" + name, "-kschema.sql"},
                             Words{"otgenload", "-d" + name, "-t@"}, Words{"tigensec", "-d" + name, "-tbase.ti"}}) {
    const Outcome outcome = step(words);
    if (outcome.status > 1) throw outputError("{}: {}", join(words, " "), outcome.err);
  }
}

testing::AssertionResult ScriptTest::buildAndLoad() const {
  const testing::AssertionResult built = exits(step({"./OTBuildDB.EXECUTE"}), 0);
  return built ? exits(step({"./OTLoadDB.EXECUTE"}), 0) : built;
}

}  // namespace tf::test
