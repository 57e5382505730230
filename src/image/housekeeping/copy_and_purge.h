// A TurboIMAGE migration's part in its copy or its purge: its model, class roles and TI file, and keeping libot out.
#pragma once

#include "core/base/interruption.h"
#include "core/target/administration.h"
#include "image/catalog/live_options.h"

namespace tf {

struct CopyOptions {
  DatabaseName name;
  // Where the copy goes. If null: the same server database, or a file beside the original.
  std::shared_ptr<const Target> destination;
  IfPresent ifPresent = IfPresent::Refuse;
  // If empty, that of the original's roles.
  std::string rolePrefix;
  // Those of the original's classes, where they are known.
  std::map<UserClass, Secret> passwords;
};

// Those of the original's TI file, if they are the database's. Throws a usage error if it describes another database.
std::map<UserClass, Secret> passwordsOf(const OpenMigration& original, Findings& findings);

// As Administration's functions of these names. `schema` holds the original.
std::unique_ptr<Operation> planCopy(const Target& target, const std::string& schema, const CopyOptions& options,
                                    const Job& job);
std::unique_ptr<Operation> planPurge(const Target& target, const std::optional<DatabaseName>& name, Findings& findings);

// The TI file that goes with a copy. It is written before the copy is made, and put in place after.
class CopiedTiFile {
 public:
  // `reservedWords` is a file, or empty. Throws a usage error if `path` is some other file than this copy's TI file.
  CopiedTiFile(const OpenMigration& original, const CopyOptions& options, const FilePath& path,
               const std::string& reservedWords, Findings& findings);
  CopiedTiFile(const CopiedTiFile&) = delete;
  CopiedTiFile& operator=(const CopiedTiFile&) = delete;
  ~CopiedTiFile() { ::unlink(scratch_.c_str()); }

  void commit() const { renameDurably(scratch_, path_); }

 private:
  FilePath path_;
  FilePath scratch_;
  RemovedOnInterruption removal_;
};

// What -x asks for. For the lead OTCopyDB and the value "dir/test", the files are dir/OTCopyDB_test.EXECUTE and so on.
// Returns their paths.
std::vector<std::string> writeScripts(const Operation& operation, const Dialect& dialect, const LiveOptions& live,
                                      std::string_view lead, const FilePath& value);

}  // namespace tf
