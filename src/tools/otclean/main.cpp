#include "core/base/interruption.h"
#include "core/base/text_table.h"
#include "core/cli/program.h"
#include "core/target/session.h"
#include "image/catalog/live_options.h"
#include "image/housekeeping/clean.h"

namespace tf {
namespace {

struct Arguments {
  LiveOptions live;
  std::string log = "otCLEAN.log";
  CleanOptions clean;
};

void declare(CommandLine& options, Arguments& arguments) {
  constexpr unsigned kSecondsInDay = 86'400;
  arguments.live.declareTarget(options);
  options.number({"-r,--task", "N", "1 cleans the automatic masters, and is the default; 2 and 3 are reserved"}, 1, 3,
                 [](unsigned task) {
                   if (task != 1) throw usageError("-r {} is reserved; -r 1 cleans the automatic masters", task);
                 });
  options.option({"-o,--log", "FILE", "The log to add to; by default otCLEAN.log"}, arguments.log);
  options.flag("--dry-run", "Report and log the unused entries, and delete none", arguments.clean.dryRun);
  options.number({"--wait", "SECONDS", "How long to wait for other writers; by default 600"}, 0, kSecondsInDay,
                 [&](unsigned seconds) { arguments.clean.longestWait = Seconds(seconds); });
}

Json jsonOf(const CleanedSet& set) {
  return Json::object({{"set", set.set}, {"table", set.table}, {"entries", set.entries}, {"deleted", set.deleted}});
}

ExitCode run(Program& program, const Arguments& arguments) {
  const OpenMigration migration = arguments.live.open();
  const std::string& database = migration.catalog.plan.database;
  CleanLog log(arguments.log);
  adviseOnInterruption("a cleaning happens whole or not at all; run it again");
  const CleanReport report =
      cleanAutomaticMasters(*migration.target, migration.catalog, arguments.clean, log, program.findings());
  if (!report.dryRun) migration.target->session()->foldLog(program.findings());

  if (program.wantsJson()) {
    program.addReport(Json::object({{"database", database},
                                    {"target", migration.target->description()},
                                    {"dry_run", report.dryRun},
                                    {"log", arguments.log},
                                    {"sets", Json::arrayOf(report.sets, jsonOf)},
                                    {"deleted", report.deleted()},
                                    {"wrong_counts", report.wrongCounts},
                                    {"verdict", report.dryRun ? "dry-run" : "cleaned"},
                                    {"exit_code", raw(ExitCode::Done)}}));
    return ExitCode::Done;
  }
  std::vector<std::vector<std::string>> rows{{"Set", "Entries", "Unused"}};
  for (const CleanedSet& set : report.sets)
    rows.push_back({set.set, std::to_string(set.entries), std::to_string(set.deleted)});
  program.addText(report.sets.empty() ? database + " has no automatic master to clean.\n" : formatTextTable(rows, 1));
  program.addText(fmt::format("{} The log is {}.\n", report.summary(), arguments.log));
  return ExitCode::Done;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"otclean", "Deletes the automatic master entries that no detail uses, beside running programs.",
                       "otclean -d MUSIC --target music.db -r 1 -o clean.log"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
