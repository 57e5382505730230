// Runs the fuzzer's seeds and findings through its entry points, in any build.
#include <gtest/gtest.h>

#include "subjects/subjects.h"
#include "support/places.h"

namespace tf::fuzz {
namespace {

TEST(Replay, EverySeedIsAccepted) {
  for (const Subject& subject : allSubjects()) {
    const Seeds seeds = subject.seeds();
    EXPECT_FALSE(seeds.empty()) << subject.name;
    for (std::size_t i = 0; i < seeds.size(); ++i) EXPECT_NO_THROW(subject.read(seeds[i])) << subject.name << " " << i;
  }
}

TEST(Replay, ASeedCutShortIsReadOrRefused) {
  for (const Subject& subject : allSubjects()) {
    std::size_t refused = 0;
    for (const std::string& seed : subject.seeds()) {
      for (const std::size_t size : {std::size_t{1}, seed.size() / 3})
        EXPECT_NO_THROW(refused += subject.accepts(seed.substr(0, size)) ? 0 : 1) << subject.name << " " << size;
    }
    EXPECT_GT(refused, 0U) << subject.name;
  }
}

// A finding's name is its subject's, a full stop, and what it once broke.
TEST(Replay, EveryFindingIsReadOrRefused) {
  for (const auto& file : std::filesystem::directory_iterator(test::projectFolder() / "tests/fuzz/findings")) {
    std::size_t replays = 0;
    for (const Subject& subject : allSubjects()) {
      if (file.path().stem() != subject.name) continue;
      ++replays;
      EXPECT_NO_THROW(static_cast<void>(subject.accepts(test::readFile(file.path())))) << file.path();
    }
    EXPECT_EQ(replays, 1U) << file.path();
  }
}

}  // namespace
}  // namespace tf::fuzz
