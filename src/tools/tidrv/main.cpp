#include "core/cli/program.h"
#include "libot/ot.h"
#include "tools/tidrv/driver/run_driver.h"

int main(int argc, char** argv) {
  tf::Program program({"tidrv", "Runs TurboIMAGE calls from a script through libot, and lists their results.",
                       "printf '%s\\n' 'DBOPEN,MUSIC;,MGR;,5' 'DBGET,0,ALBUMS;,2' > calls.txt\n"
                       "OT_TARGET=music.db tidrv -i calls.txt -o results.txt"},
                      argc, argv);
  tf::driver::DriverOptions chosen;
  tf::CommandLine& options = program.options();
  options.option({"-i,--input", "FILE", "The script; by default standard input"}, chosen.input);
  options.option({"-o,--output", "FILE", "The results; by default standard output"}, chosen.output);
  options.option({"-r,--reserved-words", "FILE", "Checked, but not needed: the target has its names"},
                 chosen.reservedWords);
  options.flag("-map,--map", "List the schema at each LOADTI, or else at each DBOPEN", chosen.showsSchema);
  options.flag("-turboimage,--turboimage", "Read the source files instead of the target", chosen.readsFiles);
  return program.run([&] {
    const tf::driver::Library library{.open = DBOPEN,
                                      .close = DBCLOSE,
                                      .erase = DBDELETE,
                                      .lock = DBLOCK,
                                      .unlock = DBUNLOCK,
                                      .control = DBCONTROL,
                                      .info = DBINFO,
                                      .begin = DBBEGIN,
                                      .end = DBEND,
                                      .memo = DBMEMO,
                                      .dynamicBegin = DBXBEGIN,
                                      .dynamicEnd = DBXEND,
                                      .dynamicUndo = DBXUNDO,
                                      .find = DBFIND,
                                      .put = DBPUT,
                                      .update = DBUPDATE,
                                      .get = DBGET,
                                      .explain = DBEXPLAIN,
                                      .error = DBERROR};
    tf::driver::runDriver(library, chosen);
    return tf::ExitCode::Done;
  });
}
