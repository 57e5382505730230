#include "image/housekeeping/copied_ti_file.h"

#include "image/catalog/stored_catalog.h"

namespace tf {
namespace {

constexpr FindingKind kOtherPasswords{"ti-passwords-differ", Severity::Warning};
constexpr FindingKind kTiLacksPasswords{"ti-without-passwords", Severity::Warning};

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

}  // namespace tf
