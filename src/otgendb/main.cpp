#include "core/base/database_name.h"
#include "core/cli/program.h"
#include "core/scripts/generators.h"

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
    tf::reportFiles(program, tf::writeBuildScripts(options, tf::inAnyLetterCase(schemaFile), owner, firstTime));
    return tf::ExitCode::Done;
  });
}
