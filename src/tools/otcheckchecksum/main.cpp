#include "core/cli/program.h"
#include "image/audit/checksum_report.h"
#include "image/catalog/live_options.h"

namespace tf {
namespace {

ChecksumReport compare(const LiveOptions& options) {
  const OpenMigration migration = options.open();
  const StoredCatalog& catalog = migration.catalog;
  return {catalog.plan.database, readChecksums(*migration.target, *migration.target->connect(Intent::Read), catalog),
          takeChecksums(migration.reference ? migration.reference->model : catalog.model, migration.referencePath)};
}

std::string resultLine(int result) { return fmt::format("otCHECKChecksum Result = {}\n", result); }

ExitCode run(Program& program, const LiveOptions& options) {
  ChecksumReport report;
  try {
    report = compare(options);
  } catch (const Error&) {
    if (!program.wantsJson()) program.addText(resultLine(-1));
    throw;
  }
  const int result = report.matches() ? 1 : 0;
  const ExitCode code = report.matches() ? ExitCode::Done : ExitCode::Differences;
  Json json = report.json();
  json.set("result", result);
  json.set("verdict", report.matches() ? "matched" : "not matched");
  json.set("exit_code", raw(code));
  program.addResult(json, report.text() + resultLine(result));
  return code;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"otcheckchecksum",
                       "Compares a database's checksums with a TI file's. The result is 1 for a match, 0 for none and "
                       "-1 for an error.",
                       "tiload -d samples/music/MUSIC -t music.ti\n"
                       "otcheckchecksum -d MUSIC -t music.ti --target music.db"},
                      argc, argv);
  tf::LiveOptions options;
  options.declare(program.options());
  bool view = false;
  program.options().flag("-v,--view", "Show the summary, as it does anyway", view);
  program.offerJson();
  return program.run([&] { return tf::run(program, options); });
}
