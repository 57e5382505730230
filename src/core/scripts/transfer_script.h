// A batch file that copies the generated files to the machine with the database. Nothing here connects to it.
#pragma once

#include "core/base/database_name.h"
#include "core/base/findings.h"
#include "core/base/input_file.h"
#include "core/target/logon.h"

namespace tf {

struct TransferOptions {
  DatabaseName database;
  std::string dataFolder = "OTDATA";
  std::string controlFolder = "OTSCRIPT";
  // A folder, a file, or the last part of the names of files in the current folder.
  std::string schemaGroup;
  std::string host;
  std::string remoteFolder;
  Logon logon;
  bool useFtp = false;
  bool dataAsText = false;
};

// Only an ftp script holds the password. Throws a usage error for a name that the client cannot be given.
std::string formatTransferScript(const TransferOptions& options, Findings& findings);
// The shell command that runs it.
std::string transferCommand(const TransferOptions& options, const FilePath& script);

}  // namespace tf
