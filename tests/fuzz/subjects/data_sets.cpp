// A fixture's database in which the input takes the place of one data set file.
#include <algorithm>

#include "common.h"
#include "image/audit/source_check.h"
#include "subjects.h"
#include "support/places.h"

namespace tf::fuzz {
namespace {

struct SetFileCopy {
  FilePath root;
  FilePath path;
  std::string original;
};

std::vector<SetFileCopy> copySetFiles() {
  std::vector<SetFileCopy> copies;
  for (const char* fixture : {"music", "music-bare", "music-jumbo", "music-damaged", "depot"}) {
    const FilePath root = test::fixtureRoot(fixture);
    const FilePath folder = emptyScratchFolder(fixture);
    copy(root.parent_path(), folder);
    for (const auto& entry : std::filesystem::directory_iterator(folder)) {
      if (entry.path().filename().string().starts_with(root.filename().string() + "0"))
        copies.push_back({folder / root.filename(), entry.path(), test::readFile(entry.path())});
    }
  }
  std::sort(copies.begin(), copies.end(), [](const auto& a, const auto& b) { return a.path < b.path; });
  return copies;
}

const std::vector<SetFileCopy>& setFileCopies() {
  static const std::vector<SetFileCopy> copies = copySetFiles();
  return copies;
}

class ReplacedFile {
 public:
  ReplacedFile(const SetFileCopy& file, std::string_view contents) : file_(file) {
    test::writeFile(file.path, contents);
  }
  ReplacedFile(const ReplacedFile&) = delete;
  ReplacedFile& operator=(const ReplacedFile&) = delete;
  ~ReplacedFile() { test::writeFile(file_.path, file_.original); }

 private:
  const SetFileCopy& file_;
};

void readDataSet(std::string_view input) {
  const Choice choice(input, setFileCopies().size());
  const SetFileCopy& file = setFileCopies()[choice.index];
  const ReplacedFile replaced(file, choice.rest);
  QuietJob quiet;
  const Source source(file.root, {}, quiet.findings);
  source.requireAllSets();
  checkSource(source, quiet.job);
  migrateInMemory(source);
}

Seeds dataSetSeeds() {
  Seeds seeds;
  for (const SetFileCopy& file : setFileCopies()) seeds.push_back(chosen(seeds.size(), file.original));
  return seeds;
}

}  // namespace

Subject dataSetSubject() { return {"data-set", readDataSet, dataSetSeeds}; }

}  // namespace tf::fuzz
