#include "core/cli/program.h"
#include "core/scripts/generators.h"
#include "image/pipeline/find_plan.h"

int main(int argc, char** argv) {
  tf::Program program({"otgendb", "Writes the scripts that build a database's empty tables from a schema file.",
                       "otdrv -d samples/music/MUSIC -b POSTGRESQL -c -t2 -o music.sql\n"
                       "otgendb -d MUSIC -k music.sql --target postgresql:///records\n"
                       "./OTBuildDB.EXECUTE"},
                      argc, argv);
  tf::ScriptOptions options;
  tf::OwnerOptions owner;
  std::string schemaFile;
  bool firstTime = false;
  options.declare(program.options());
  program.options().requiredOption({"-k,--schema-file", "FILE", "From otdrv -t1 or -t2"}, schemaFile);
  program.options().flag("-f,--first-time", "Oracle: also create the users that own the tables", firstTime);
  owner.declare(program.options());
  program.offerJson();
  return program.run([&] {
    const tf::FilePath path = tf::inAnyLetterCase(schemaFile);
    const tf::ScriptPlan script = tf::ScriptPlan::read(path);
    options.requireAgreement(script, tf::nameMeantBy(options.database));
    owner.check(*script.dialect);
    tf::reportFiles(program, tf::writeBuildScripts(options, script, path, owner, firstTime));
    return tf::ExitCode::Done;
  });
}
