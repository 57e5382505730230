#include "core/base/output_file.h"
#include "core/base/text.h"
#include "core/cli/name_option.h"
#include "core/cli/program.h"
#include "rootfile/source/folder_search.h"
#include "rootfile/tape/tape_contents.h"

namespace tf {
namespace {

struct Arguments {
  std::string tape;
  std::string folder;
  NameOption name;
  bool replace = false;
  bool salvage = false;
  bool asStored = false;
};

void declare(CommandLine& options, Arguments& arguments) {
  options.argument("TAPE", "A SIMH image of a STORE ;TRANSPORT or SYSDUMP tape, packed or not", arguments.tape);
  options.option({"-o,--output", "DIR", "Extract into DIR/ACCOUNT/GROUP; without it, only list"}, arguments.folder);
  arguments.name.declare(options, "Only this database's files");
  options.flag("--replace", "Overwrite files that are already there", arguments.replace);
  options.flag("--salvage", "Extract the sound files of a damaged tape", arguments.salvage);
  options.flag("--as-stored", "Write each file as the tape has it, file label and all", arguments.asStored);
}

std::vector<const TapeFile*> chooseFiles(const StoreTape& tape, const std::optional<DatabaseName>& name) {
  if (name) return tape.database(name).files;
  std::vector<const TapeFile*> files;
  for (const TapeFile& file : tape.files()) files.push_back(&file);
  return files;
}

// Returns how many files were written.
std::size_t extract(const StoreTape& tape, std::vector<const TapeFile*> files, const FilePath& origin,
                    const Arguments& arguments, Progress& progress) {
  const RestoreForm form = arguments.asStored ? RestoreForm::AsStored : RestoreForm::LabelsAndData;
  if (arguments.salvage)
    std::erase_if(files, [&](const TapeFile* file) { return !StoreTape::canRestore(*file, form); });
  for (const TapeFile* file : files) {
    if (file->name.isValid()) refuseToOverwrite(origin, arguments.folder / pathByGroup(file->name));
  }
  extractTapeFiles(tape, files, arguments.folder, {form, arguments.replace}, progress);
  return files.size();
}

ExitCode run(Program& program, const Arguments& arguments) {
  const bool extracts = !arguments.folder.empty();
  if (!extracts && (arguments.replace || arguments.salvage || arguments.asStored)) {
    throw usageError("--replace, --salvage and --as-stored need -o DIR");
  }
  const std::optional<DatabaseName> name = arguments.name.given();
  Progress progress(stderr);
  WorkFolder work({}, progress);
  Json report;
  std::string listing;
  std::size_t extracted = 0;
  work.run(program.findings(), [&](Findings& findings) {
    const FilePath image = work.unpack(findSourceFile(arguments.tape, SourceKind::Tape, name, work));
    const StoreTape tape(image, findings, progress);
    const std::vector<const TapeFile*> files = chooseFiles(tape, name);
    if (extracts) extracted = extract(tape, files, work.originOf(image), arguments, progress);
    reportTapeProblems(tape, files, findings);
    listing = work.reword(formatTapeListing(tape, files));
    report = tapeListingJson(tape, files);
    report.set("tape", work.reword(image.string()));
  });

  const ExitCode code = program.exitCode();
  if (program.wantsJson()) {
    report.set("extracted", extracted);
    report.set("verdict", code == ExitCode::Done ? "sound" : "damaged");
    report.set("exit_code", raw(code));
    program.addReport(report);
  } else {
    program.addText(listing);
    if (extracts)
      program.addText(
          fmt::format("Extracted {} into {}, as ACCOUNT/GROUP/FILE.\n", counted(extracted, "file"), arguments.folder));
  }
  return code;
}

}  // namespace
}  // namespace tf

int main(int argc, char** argv) {
  tf::Program program({"tirestore", "Lists or extracts a classic STORE tape.",
                       "tirestore tests/fixtures/music-tape/music.tap -o restored"},
                      argc, argv);
  tf::Arguments arguments;
  tf::declare(program.options(), arguments);
  program.offerJson();
  return program.run([&] { return tf::run(program, arguments); });
}
