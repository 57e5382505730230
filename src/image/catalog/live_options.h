// The options with which the manual's programs name a live migration, and the TI file that goes with it.
#pragma once

#include "core/cli/command_line.h"
#include "core/target/logon.h"
#include "image/catalog/stored_catalog.h"
#include "rootfile/source/ti_file.h"

namespace tf {

// Throws an input error for a file that cannot hold a migration.
std::unique_ptr<Target> targetWithLogon(std::string address, const Logon& logon);

struct OpenMigration {
  std::unique_ptr<Target> target;
  StoredCatalog catalog;
  // From -t, or from a file that -d names by its path.
  std::optional<TiFile> reference;
  std::string referencePath;
};

struct LiveOptions {
  std::string target;
  std::string logon;
  std::string database;
  std::string tiFile;

  void declare(CommandLine& commandLine);
  // The same, without the TI file.
  void declareTarget(CommandLine& commandLine);
  // --target, or else $OT_TARGET. Throws a usage error if there is neither.
  [[nodiscard]] std::string address() const;
  // `otherwise` chooses the database where -d does not. Throws an input error for a target with no complete migration
  // that this version can read.
  [[nodiscard]] OpenMigration open(const std::optional<DatabaseName>& otherwise = {}) const;
};

}  // namespace tf
