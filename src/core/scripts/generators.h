// The scripts that build, load and secure a database. Each function returns the paths that it wrote.
// Call ScriptOptions::requireAgreement() and OwnerOptions::check() first.
#pragma once

#include "core/plan/catalog_rows.h"
#include "core/scripts/script_plan.h"
#include "core/scripts/script_set.h"

namespace tf {

// -p and -s. They matter only where a schema is a user.
struct OwnerOptions {
  std::string disguisedPassword;
  std::string tablespace;

  void declare(CommandLine& commandLine);
  // Throws a usage error for what the dialect cannot take.
  void check(const Dialect& dialect) const;
};

std::vector<std::string> writeBuildScripts(const ScriptOptions& options, const ScriptPlan& script,
                                           const FilePath& schemaFile, const OwnerOptions& owner, bool firstTime);

struct LoadOptions {
  // A table's or a set's name, or @ for all.
  std::string table = "@";
  bool cacheSequences = true;
  // Looked in ahead of the usual places.
  std::string dataFolder;
  std::string controlFolder;
};

std::vector<std::string> writeLoadScripts(const ScriptOptions& options, const ScriptPlan& script,
                                          const LoadOptions& load);

std::vector<std::string> writeSecurityScripts(const ScriptOptions& options, const ScriptPlan& script,
                                              const std::vector<Role>& roles, const OwnerOptions& owner);

// The database that it makes is marked unfinished until its load ends.
std::string formatSchemaScript(const ScriptPlan& script, const SourceCatalog& source);
// It stops before dropping anything if a table has an index or trigger that someone else made.
std::string formatDropScript(const ScriptPlan& script);

}  // namespace tf
