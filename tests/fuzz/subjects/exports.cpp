// One set's export, imported beside sound exports of the manual masters that it needs.
#include "common.h"
#include "core/base/output_file.h"
#include "image/audit/source_check.h"
#include "image/export/entry_export.h"
#include "image/import/build_database.h"
#include "subjects.h"
#include "support/places.h"

namespace tf::fuzz {
namespace {

struct SoundExport {
  const Model* model;
  SetNumber set;
  ExportFormat format;
  std::string contents;

  [[nodiscard]] std::string fileName() const {
    return fmt::format("{}.{}", model->set(set).name, kExportFormatNames.of(format));
  }
};

std::string exported(const Source& source, SetNumber set, const ExportOptions& options) {
  Findings ignored;
  const FilePath path = scratchPath("exported");
  OutputFile output(path);
  const std::unique_ptr<EntryStore> entries = entriesOf(source, ignored);
  RejectsFile rejects(scratchPath("rejects"), source.model(), ignored);
  exportEntries(*entries, set, options, output, rejects, ignored);
  output.commit();
  return test::readFile(path);
}

std::vector<SoundExport> exportFixtures() {
  std::vector<SoundExport> exports;
  for (const char* fixture : {"music", "depot"}) {
    const Source& source = fixtureSource(fixture);
    for (const SetNumber set : source.model().setNumbers()) {
      for (const ExportFormat format : {ExportFormat::Eloquence, ExportFormat::Csv, ExportFormat::Raw})
        exports.push_back({&source.model(), set, format, exported(source, set, {.format = format})});
    }
  }
  return exports;
}

const std::vector<SoundExport>& soundExports() {
  static const std::vector<SoundExport> exports = exportFixtures();
  return exports;
}

bool isNeededBy(const SoundExport& master, const SoundExport& detail) {
  if (master.model != detail.model || master.format != ExportFormat::Raw) return false;
  const std::vector<Path>& paths = detail.model->set(detail.set).paths;
  return master.model->set(master.set).kind == SetKind::Manual &&
         std::any_of(paths.begin(), paths.end(), [&](const Path& path) { return path.master == master.set; });
}

void readExport(std::string_view input) {
  const Choice choice(input, soundExports().size());
  const SoundExport& replaced = soundExports()[choice.index];
  const FilePath folder = emptyScratchFolder("exports");
  test::writeFile(folder / replaced.fileName(), choice.rest);
  for (const SoundExport& other : soundExports()) {
    if (isNeededBy(other, replaced)) test::writeFile(folder / other.fileName(), other.contents);
  }
  const BuildReport report = buildDatabase(*replaced.model, folder, emptyScratchFolder("built"), {}, QuietJob().job);

  QuietJob check;
  try {
    const SourceJudgement judgement = checkSource(Source(report.root, {}, check.findings), check.job);
    const BuiltSet& built = report.sets[indexOf(replaced.set)];
    require(built.read == judgement.sets[indexOf(replaced.set)].entries + built.rejected, "read = loaded + rejected");
  } catch (const Error& error) {
    require(false, fmt::format("a built database opens, but {}", error.what()));
  }
  for (const Finding& finding : check.findings.listed()) {
    // An automatic master's export is loaded whole, even where no detail needs its keys.
    require(finding.kind.severity != Severity::Fault || finding.kind.code == "automatic-without-details",
            "a built database is sound, but " + describe(finding));
  }
}

Seeds exportSeeds() {
  Seeds seeds;
  for (std::size_t i = 0; i < soundExports().size(); ++i) {
    const SoundExport& sound = soundExports()[i];
    seeds.push_back(chosen(i, sound.contents));
    if (sound.format != ExportFormat::Csv) continue;
    const ExportOptions spreadsheet{.format = ExportFormat::Csv,
                                    .lineEnd = LineEnd::CrLf,
                                    .delimiter = ';',
                                    .quoting = Quoting::All,
                                    .byteOrderMark = true};
    const Source& source = fixtureSource(sound.model->name == "DEPOT" ? "depot" : "music");
    seeds.push_back(chosen(i, exported(source, sound.set, spreadsheet)));
  }
  return seeds;
}

}  // namespace

Subject exportSubject() { return {"export", readExport, exportSeeds}; }

}  // namespace tf::fuzz
