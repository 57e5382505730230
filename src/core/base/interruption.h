// On Ctrl-C, SIGTERM and SIGHUP, the program removes its scratch files, prints any advice and dies at once.
#pragma once

#include <string>

#include "core/base/input_file.h"

namespace tf {

// Call it before any thread starts. A signal that the program was told to ignore stays ignored.
void watchForInterruption(std::string programName);
// Advice to print, such as how to go on.
void adviseOnInterruption(std::string advice);

// While it lives, an interruption removes the file or folder.
class RemovedOnInterruption {
 public:
  explicit RemovedOnInterruption(FilePath path);
  RemovedOnInterruption(const RemovedOnInterruption&) = delete;
  RemovedOnInterruption& operator=(const RemovedOnInterruption&) = delete;
  ~RemovedOnInterruption();

 private:
  FilePath path_;
};

}  // namespace tf
