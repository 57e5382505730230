#include "core/base/output_file.h"
#include "core/cli/program.h"
#include "core/scripts/transfer_script.h"

int main(int argc, char** argv) {
  tf::Program program({"genftp", "Writes a batch file that copies the unloaded files to another machine.",
                       "otdrv -d samples/music/MUSIC -t2 -c -o music.sql\n"
                       "otdrv -d samples/music/MUSIC -t20 -c\n"
                       "genftp -d MUSIC -k music.sql -h db.example -p music/data -u dba -o music.sftp"},
                      argc, argv);
  tf::TransferOptions transfer;
  std::string database;
  std::string logon;
  std::string output;
  tf::CommandLine& options = program.options();
  options.requiredOption({"-d,--database", "DB.GROUP.ACCT", "The database's name"}, database);
  options.option({"-r,--data-folder", "FOLDER", "The data files; by default OTDATA"}, transfer.dataFolder);
  options.option({"-l,--control-folder", "FOLDER", "The loader files; by default OTSCRIPT"}, transfer.controlFolder);
  options.option({"-k,--schemas", "GROUP", "A schema file, a folder of them, or the end of their names"},
                 transfer.schemaGroup);
  options.requiredOption({"-o,--output", "FILE", "The batch file to write"}, output);
  options.requiredOption({"-h,--host", "HOST", "The other machine"}, transfer.host);
  options.option({"-p,--remote-folder", "FOLDER", "Where the files go there"}, transfer.remoteFolder);
  options.option({"-u,--logon", "USER/PASSWORD", "The logon; only ftp uses the password, as otencrypt prints it"},
                 logon);
  options.flag("-a,--text", "ftp: send the data files in ASCII mode", transfer.dataAsText);
  options.flag("--ftp", "Write for ftp, not sftp", transfer.useFtp);
  return program.run([&] {
    transfer.database = tf::DatabaseName::parse(database);
    transfer.logon = tf::Logon::parse(logon);
    tf::writeWholeFile(output, tf::formatTransferScript(transfer, program.findings()),
                       transfer.useFtp ? tf::FileMode::Private : tf::FileMode::Shared);
    program.addText(fmt::format("Wrote {}. To send the files, run this in the current folder:\n  {}\n", output,
                                tf::transferCommand(transfer, output)));
    return tf::ExitCode::Done;
  });
}
