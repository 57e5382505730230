#include "image/restructure/structure_file.h"

#include "rootfile/schema/schema_text.h"
#include "rootfile/source/named_source.h"

namespace tf {
namespace {

constexpr FindingKind kMpeName{"read-as-mpe-name", Severity::Note};

}  // namespace

StructureFile readStructureFile(const std::string& pathOrName, Findings& findings) {
  const std::optional<NamedSource> found = findSource(pathOrName);
  if (!found) throw inputError("cannot find {}: it is neither a file nor a root file's MPE name", pathOrName);
  const NamedSource& source = *found;
  // A mistyped MUSIC.NEW would otherwise pass for the root file MUSIC.
  if (source.name && !exists(FilePath(pathOrName)))
    findings.add({kMpeName, {}, fmt::format("there is no file {}, so {} is read", pathOrName, source.root.string())});
  if (isTiFile(source.root)) return {source.root, readTiFile(source.root)};
  const Model model = readRootOrSchema(source.root, findings);
  return {source.root, {source.name.value_or(DatabaseName::parse(model.name)), model}};
}

}  // namespace tf
