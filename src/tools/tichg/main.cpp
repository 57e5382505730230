// Lists the changes from one structure of a database to another.
#include "core/base/text.h"
#include "core/cli/program.h"
#include "image/restructure/change_request.h"
#include "image/restructure/structure_change.h"

namespace tf {
namespace {

constexpr FindingKind kSecurityUnknown{"security-not-compared", Severity::Warning};

struct Arguments {
  std::string old;
  std::string next;
  std::string renames;
};

ExitCode run(Program& program, const Arguments& arguments) {
  const StructureFile old = readStructureFile(arguments.old, program.findings());
  const StructureFile next = readStructureFile(arguments.next, program.findings());
  if (old.contents.model.hasSecurity != next.contents.model.hasSecurity) {
    program.findings().add({kSecurityUnknown,
                            {},
                            fmt::format("{} came without its labels, so passwords and class lists are not compared",
                                        (old.contents.model.hasSecurity ? next : old).path.string())});
  }
  const StructureChanges changes =
      changesBetween(ModelMatch(old.contents.model, next.contents.model, arguments.renames));
  const ExitCode code = changes.empty() ? ExitCode::Done : ExitCode::Differences;
  if (program.wantsJson()) {
    program.addReport(Json::object({{"old", old.path.string()},
                                    {"new", next.path.string()},
                                    {"changes", changesToJson(changes)},
                                    {"verdict", changes.empty() ? "same" : "different"},
                                    {"exit_code", raw(code)}}));
  } else {
    program.addText(changes.empty() ? "No changes.\n"
                                    : fmt::format("{}{}.\n", changesText(changes), counted(changes.size(), "change")));
  }
  return code;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program(
      {"tichg", "Lists the changes from one structure of a database to another. It exits with 1 if there are any.",
       "sed 's/X80;/X100;/' samples/music/MUSIC.schema > new.schema\n"
       "tichg samples/music/MUSIC new.schema\n"
       "echo $?"},
      argc, argv);
  tf::Arguments arguments;
  program.options().argument("OLD", "A root file or its MPE name, a schema or a TI file", arguments.old);
  program.options().argument("NEW", "The newer structure, in any of those forms", arguments.next);
  program.options().option({"--rename", "OLD=NEW,...", "Items and sets that have only changed their names"},
                           arguments.renames);
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
