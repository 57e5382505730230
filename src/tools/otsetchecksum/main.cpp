#include "core/cli/program.h"
#include "core/target/session.h"
#include "image/audit/checksum_report.h"
#include "image/catalog/live_options.h"

namespace tf {
namespace {

struct Arguments {
  LiveOptions live;
  bool view = false;
  bool force = false;
};

ExitCode run(Program& program, const Arguments& arguments) {
  const OpenMigration migration = arguments.live.open();
  const Target& target = *migration.target;
  const StoredCatalog& catalog = migration.catalog;
  const ChecksumRecord record =
      takeChecksums(migration.reference ? migration.reference->model : catalog.model, migration.referencePath);
  if (!arguments.force && record.sums.structure != checksumsOf(catalog.model).structure) {
    throw Error(ExitCode::Differences,
                fmt::format("{} does not have the items, sets and paths of {} in {}, so nothing was set; migrate "
                            "again, or add --force",
                            migration.referencePath, catalog.plan.database, target.description()));
  }
  const std::unique_ptr<Connection> connection = target.connect(Intent::Write);
  Transaction transaction(*connection, Intent::Write);
  storeChecksums(target, *connection, catalog, record);
  const ChecksumReport report{catalog.plan.database, readChecksums(target, *connection, catalog), record};
  transaction.commit();
  target.session()->foldLog(program.findings());

  Json json = report.json();
  json.set("verdict", "set");
  json.set("exit_code", raw(ExitCode::Done));
  program.addResult(json, fmt::format("{}Set the checksums of {} in {}.\n", arguments.view ? report.text() : "",
                                      catalog.plan.database, target.description()));
  return ExitCode::Done;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"otsetchecksum", "Stores a TI file's checksums in a database.",
                       "tiload -d samples/music/MUSIC -t music.ti\n"
                       "otsetchecksum -d MUSIC -t music.ti --target music.db -v"},
                      argc, argv);
  tf::Arguments arguments;
  arguments.live.declare(program.options());
  program.options().flag("-v,--view", "Show the summary", arguments.view);
  program.options().flag("--force", "Store them even if the items, sets or paths are not the database's",
                         arguments.force);
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
