// A fixture's Oracle scripts and data files, written by the commands of the manual's quick start.
#pragma once

#include "support/assertions.h"

namespace tf::test {

class OracleFiles {
 public:
  // `name` begins with the root file's. `unloadOption` is one more option for otdrv -t20.
  OracleFiles(std::string_view fixture, std::string name, const std::string& unloadOption = "-x")
      : folder_(temporary_.copyFixture(fixture).parent_path()), name_(std::move(name)) {
    generate("otdrv", {"-t2", "-c", "-recnum", "-oSCHEMA"});
    generate("otdrv", {"-t20", "-c", "-recnum", "-s@", unloadOption});
  }

  // The logon is OT/IT'S $A, and the owner's password is MUSIC.
  void writeScripts() const {
    generate("otgendb", {"-uOT/DO'N $V", "-kSCHEMA", "-pHPNDX", "-sMUSIC", "-f"});
    generate("otgenload", {"-uOT/DO'N $V", "-t@"});
    generate("tigensec", {"-pHPNDX", "-sMUSIC"});
  }

  void generate(std::string_view program, std::vector<std::string> arguments) const {
    arguments.insert(arguments.begin(), {programPath(program), "-d" + name_});
    mustRun({.arguments = arguments, .folder = folder_});
  }

  [[nodiscard]] const FilePath& folder() const { return folder_; }
  [[nodiscard]] std::string text(std::string_view file) const { return readFile(folder_ / file); }

 private:
  TempFolder temporary_;
  FilePath folder_;
  std::string name_;
};

}  // namespace tf::test
