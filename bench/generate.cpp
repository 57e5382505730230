#include "core/cli/program.h"
#include "generators.h"
#include "rootfile/root/root_file.h"

int main(int argc, char** argv) {
  tf::Program program({"generate", "Writes a large MUSIC, LEDGER or BANK database.",
                       "generate samples/music/MUSIC big --entries 2000000"},
                      argc, argv);
  constexpr unsigned kMostEntries = 40'000'000;
  std::string sample;
  std::string folder;
  unsigned entries = 2'000'000;
  tf::LaterChanges later;
  program.options().argument("SAMPLE", "The root file of the MUSIC sample, or the word LEDGER or BANK", sample);
  program.options().argument("FOLDER", "Where to write", folder);
  program.options().number({"--entries", "N", "In the large detail; for BANK, on its long chains"}, 1, kMostEntries,
                           [&](unsigned count) { entries = count; });
  program.options().number({"--changed", "N", "MUSIC: then change this many"}, 0, kMostEntries,
                           [&](unsigned count) { later.selections = count; });
  program.options().choice({"--way", "WAY", "How they change"}, tf::kChangeWayNames, later.way);
  return program.run([&] {
    if (sample == "LEDGER") {
      tf::generateLedger(folder, entries);
    } else if (sample == "BANK") {
      tf::generateBank(folder, entries);
    } else {
      tf::generateMusic(tf::readRootFile(tf::InputFile(sample)).model, folder, entries, later);
    }
    return tf::ExitCode::Done;
  });
}
