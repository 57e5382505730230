// Each parser behind one entry point, shared by the fuzzer and by the test that replays its findings.
#pragma once

#include <array>
#include <string>
#include <string_view>
#include <vector>

namespace tf::fuzz {

using Seeds = std::vector<std::string>;

struct Subject {
  std::string_view name;
  // Throws an Error to refuse the input. Any other exception is a fault in the product.
  void (*read)(std::string_view input);
  // Sound inputs, made from the project's own files.
  Seeds (*seeds)();

  // False if the input is refused as a user's mistake. Faults are thrown on.
  [[nodiscard]] bool accepts(std::string_view input) const;
};

Subject rootSubject();
Subject schemaSubject();
Subject tapeSubject();
// The first byte of these inputs chooses what the rest is: which data set file, which set's export, which setting.
Subject dataSetSubject();
Subject exportSubject();
Subject settingsSubject();
Subject libotSubject();

inline std::array<Subject, 7> allSubjects() {
  return {rootSubject(),   dataSetSubject(),  tapeSubject(), schemaSubject(),
          exportSubject(), settingsSubject(), libotSubject()};
}

}  // namespace tf::fuzz
