#include "image/catalog/live_options.h"

#include "core/target/logon.h"
#include "rootfile/source/open_source.h"

namespace tf {
namespace {

TiFile readModelFile(const std::string& path) {
  if (isTiFile(path)) return readTiFile(path);
  Findings ignored;
  const Model model = readStructure(requireSource(path).root, std::nullopt, ignored).model;
  return {DatabaseName::parse(model.name), model};
}

}  // namespace

std::unique_ptr<Target> targetWithLogon(std::string address, const Logon& logon) {
  makeTarget(address)->requireExisting();
  return makeTarget(withLogon(std::move(address), logon));
}

void LiveOptions::declareTarget(CommandLine& commandLine) {
  commandLine.option({"--target", "TARGET", "A SQLite file or a postgresql:// URL; by default $OT_TARGET"}, target);
  commandLine.option({"-u,--logon", "USER/PASSWORD", "The logon, its password as otencrypt prints it"}, logon);
  commandLine.option({"-d,--database", "DB.GROUP.ACCT", "Which database, if the target holds several"}, database);
}

void LiveOptions::declare(CommandLine& commandLine) {
  declareTarget(commandLine);
  commandLine.option({"-t,--ti-file", "FILE", "The TI file; by default the model in the target's catalog"}, tiFile);
}

std::string LiveOptions::address() const {
  std::string given = givenOrUsualTarget(target);
  if (given.empty()) throw usageError("give --target, or set OT_TARGET; see --help");
  return given;
}

OpenMigration LiveOptions::open(const std::optional<DatabaseName>& otherwise) const {
  OpenMigration opened{targetWithLogon(address(), Logon::parse(logon))};

  std::optional<DatabaseName> name = database.empty() ? otherwise : DatabaseName::tryParse(database);
  if (!name && !database.empty()) {
    opened.referencePath = database;
    name = opened.reference.emplace(readModelFile(database)).database;
  }
  if (!tiFile.empty()) {
    opened.referencePath = tiFile;
    opened.reference = readTiFile(inAnyLetterCase(tiFile));
  }
  const std::unique_ptr<Connection> connection = opened.target->connect(Intent::Read);
  std::vector<StoredCatalog> found = findMigrations(*opened.target, *connection, name);
  if (found.size() > 1 && database.empty() && opened.reference)
    found = findMigrations(*opened.target, *connection, opened.reference->database);
  opened.catalog = onlyMigration(*opened.target, std::move(found));
  return opened;
}

}  // namespace tf
