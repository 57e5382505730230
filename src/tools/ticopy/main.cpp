#include "core/cli/program.h"
#include "rootfile/source/ti_file.h"

int main(int argc, char** argv) {
  tf::Program program({"ticopy", "Copies a TI file under another database name, or brings it to the current version.",
                       "tiload -d samples/music/MUSIC -t music.ti\n"
                       "ticopy -t music.ti -n MUSIC.TEST.ACCT -o test.ti"},
                      argc, argv);
  std::string database;
  std::string from;
  std::string reservedWords;
  std::string newName;
  std::string to;
  tf::CommandLine& options = program.options();
  options.option({"-d,--database", "DB.GROUP.ACCT", "The name that the TI file should have now"}, database);
  options.requiredOption({"-t,--ti-file", "FILE", "The TI file to copy"}, from);
  options.option({"-r,--reserved-words", "FILE", "Reserved words in place of its own"}, reservedWords);
  options.option({"-n,--new-name", "DB.GROUP.ACCT", "The copy's database name"}, newName);
  options.option({"-o,--output", "FILE", "The copy; without it, the TI file is rewritten"}, to);
  return program.run([&] {
    tf::TiFile file = tf::readTiFile(from);
    tf::requireSameDatabase(file, from, database);
    if (!reservedWords.empty()) file.reservedWords = tf::readReservedWordFile(reservedWords);
    if (!newName.empty()) file.database = tf::DatabaseName::parse(newName);
    tf::writeTiFile(to.empty() ? from : to, file);
    program.addText(fmt::format("DBName={}; Version={}\n", file.database.text(), tf::kTiFormatVersion));
    return tf::ExitCode::Done;
  });
}
