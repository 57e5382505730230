// STORE tapes: indexed, listed and restored.
#include "common.h"
#include "core/base/json.h"
#include "rootfile/tape/tape_contents.h"
#include "subjects.h"
#include "support/models/tape_builder.h"
#include "support/places.h"

namespace tf::fuzz {
namespace {

void readTape(std::string_view input) {
  QuietJob quiet;
  const StoreTape tape(scratchFile("tape", input), quiet.findings, quiet.progress);
  std::vector<const TapeFile*> files;
  for (const TapeFile& file : tape.files()) files.push_back(&file);
  formatTapeListing(tape, files);
  require(!tapeListingJson(tape, files).dump().empty(), "a tape has a listing");
  reportTapeProblems(tape, files, quiet.findings);

  for (const RestoreForm form : {RestoreForm::AsStored, RestoreForm::LabelsAndData}) {
    std::erase_if(files, [&](const TapeFile* file) { return !StoreTape::canRestore(*file, form); });
    const FilePath folder = emptyScratchFolder("restored");
    tape.restore(files, form, folder, StoreTape::Folders::Flat, quiet.progress);
    std::uint64_t restored = 0;
    for (const auto& entry : std::filesystem::directory_iterator(folder)) restored += entry.file_size();
    require(restored <= input.size(), "a tape gives no more than it holds");
  }
}

Seeds tapeSeeds() {
  test::TapeBuilder depot{.files = test::storedDatabase("depot", "DATA", "ACCT")};
  test::TapeBuilder small{.recordBytes = 256};
  small.files = {test::storedFile({"TEXT", "PUB", "SYS"}, {.recordBytes = 80, .blockBytes = 240, .records = 2},
                                  std::string(256, 'x'))};
  return {test::readFile(test::musicTape()), depot.image(), small.image()};
}

}  // namespace

Subject tapeSubject() { return {"tape", readTape, tapeSeeds}; }

}  // namespace tf::fuzz
