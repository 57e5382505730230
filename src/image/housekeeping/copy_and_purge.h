// A TurboIMAGE migration's part in its copy or its purge: its model, its class roles, and keeping libot out.
#pragma once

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

// As Administration's functions of these names. `schema` holds the original.
std::unique_ptr<Operation> planCopy(const Target& target, const std::string& schema, const CopyOptions& options,
                                    const Job& job);
std::unique_ptr<Operation> planPurge(const Target& target, const std::optional<DatabaseName>& name, Findings& findings);

// What -x asks for. For the lead OTCopyDB and the value "dir/test", the files are dir/OTCopyDB_test.EXECUTE and so on.
// Returns their paths.
std::vector<std::string> writeScripts(const Operation& operation, const Dialect& dialect, const LiveOptions& live,
                                      std::string_view lead, const FilePath& value);

}  // namespace tf
