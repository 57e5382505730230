#include "image/housekeeping/copy_and_purge.h"

#include "core/scripts/script_set.h"
#include "image/emulator/locks/sole_use.h"
#include "image/mapping/catalog_rows.h"
#include "image/mapping/plan_draft.h"
#include "image/migration/class_security.h"

namespace tf {
namespace {

constexpr FindingKind kOtherPasswords{"ti-passwords-differ", Severity::Warning};
constexpr FindingKind kTiLacksPasswords{"ti-without-passwords", Severity::Warning};

constexpr SourceHooks kImageHooks{
    .readPlan = [](const Target& target, Connection& connection,
                   const std::string& schema) { return readCatalog(target, connection, schema).plan; },
    .shutOutPrograms = [](const Target& target, const std::shared_ptr<Connection>& connection, const Plan& plan)
        -> std::shared_ptr<void> { return std::make_shared<SoleUse>(target, connection, plan); }};

// One for each role that the original's catalog lists.
CopiedRoles rolesOfCopy(Connection& connection, const Dialect& dialect, const StoredCatalog& original, const Plan& copy,
                        const CopyOptions& options) {
  const std::vector<Role> stored = storedRoles(connection, dialect, original);
  if (stored.empty()) return {};
  CopiedRoles copied;
  Model model = original.model;
  for (const Role& role : stored) {
    const auto user = static_cast<UserClass>(role.number);
    const auto known = options.passwords.find(user);
    model.passwords[user] = known != options.passwords.end() ? known->second : Secret();
    copied.originals.push_back(role.name);
  }
  const std::string prefix =
      options.rolePrefix.empty() ? rolePrefixOf(stored[0], original.plan).value_or("") : options.rolePrefix;
  copied.roles = planRoles(model, copy, dialect.limits(), prefix);
  return copied;
}

void requireRoomForTiFile(const FilePath& path, const CopyOptions& options) {
  std::error_code ignored;
  if (!exists(path, ignored) || (is_regular_file(path, ignored) && is_empty(path, ignored))) return;
  if (!isTiFile(path))
    throw usageError("{} exists and is not a TI file, so it is left alone; name another file", path.string());
  if (options.ifPresent == IfPresent::Replace) return;
  const DatabaseName present = readTiFile(path).database;
  if (present != options.name)
    throw usageError("{} is the TI file of {}; name another file, or add --replace", path.string(), present.text());
}

}  // namespace

std::map<UserClass, Secret> passwordsOf(const OpenMigration& original, Findings& findings) {
  if (!original.reference) return {};
  const Model& model = original.reference->model;
  const StoredCatalog& catalog = original.catalog;
  if (structureOf(model) != structureOf(catalog.model))
    throw usageError("{} does not have the items, sets and paths of {}", original.referencePath, catalog.plan.database);
  const Target& target = *original.target;
  if (holdsPasswordsOf(model, *target.connect(Intent::Read), target.dialect(), catalog.schema)) return model.passwords;
  findings.add({kOtherPasswords,
                {},
                fmt::format("the passwords in {} are not those of {}; the copy keeps the database's",
                            original.referencePath, catalog.plan.database)});
  return {};
}

std::unique_ptr<Operation> planCopy(const Target& target, const std::string& schema, const CopyOptions& options,
                                    const Job& job) {
  const std::unique_ptr<Administration> administration = target.administration();
  const Dialect& dialect = target.dialect();
  if (options.destination && &options.destination->dialect() != &dialect) {
    throw usageError("{} is on another engine than {}, with other types and names; otmigrate loads that one",
                     options.destination->description(), target.description());
  }
  const auto original = std::make_shared<StoredCatalog>();
  CopyTask task = [&] {
    const std::unique_ptr<Connection> connection = target.connect(Intent::Read);
    const Transaction snapshot(*connection, Intent::Read);
    *original = readCatalog(target, *connection, schema);
    return CopyTask(*connection, dialect, {original->plan, schema}, options.name.text());
  }();
  task.destination = options.destination;
  task.ifPresent = options.ifPresent;
  task.catalogRows = [original](CatalogTable table, const Plan& plan, RowWriter& writer) {
    catalogRowsOf(original->model)(table, plan, writer);
  };
  task.roles = [original, options, &dialect](Connection& connection, const Plan& copy) {
    return rolesOfCopy(connection, dialect, *original, copy, options);
  };
  return administration->planCopy(std::move(task), kImageHooks, job);
}

std::unique_ptr<Operation> planPurge(const Target& target, const std::optional<DatabaseName>& name,
                                     Findings& findings) {
  return target.administration()->planPurge(name ? name->text() : "", kImageHooks, findings);
}

CopiedTiFile::CopiedTiFile(const OpenMigration& original, const CopyOptions& options, const FilePath& path,
                           const std::string& reservedWords, Findings& findings)
    : path_(resolvedPath(path)), scratch_(fmt::format("{}.{}.new", path_.string(), ::getpid())), removal_(scratch_) {
  refuseToOverwrite(inAnyLetterCase(original.referencePath), path);
  requireRoomForTiFile(path, options);
  TiFile file = original.reference.value_or(TiFile{.model = original.catalog.model});
  file.database = options.name;
  if (!reservedWords.empty()) file.reservedWords = readReservedWordFile(reservedWords);
  const Target& target = *original.target;
  if (!original.reference &&
      !holdsPasswordsOf(file.model, *target.connect(Intent::Read), target.dialect(), original.catalog.schema)) {
    findings.add({kTiLacksPasswords,
                  {},
                  fmt::format("{} has no class passwords, since the catalog has only digests; give the old TI file "
                              "with -t",
                              path.string())});
  }
  writeTiFile(scratch_, file);
}

std::vector<std::string> writeScripts(const Operation& operation, const Dialect& dialect, const LiveOptions& live,
                                      std::string_view lead, const FilePath& value) {
  const std::string stem = fmt::format("{}_{}", lead, value.filename().string());
  ShellScript script = operation.script(stem);
  if (!value.has_filename())
    throw usageError("-x takes a word for the scripts' names, such as test, not only a folder");
  ScriptSet files({.logon = live.logon, .target = live.address(), .output = value.parent_path() / (stem + ".EXECUTE")},
                  {&dialect}, lead);
  for (const ShellScript::File& file : script.files) {
    files.add(file.suffix, file.contents, file.mode);
    if (!file.variable.empty()) script.setup += files.locate(file.variable, file.suffix);
  }
  files.addShellScript(".EXECUTE", script.purpose, script.setup + script.body);
  return files.write();
}

}  // namespace tf
