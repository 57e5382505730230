// otclean's log, which each run adds to. Every failure is an output error that names the file.
#pragma once

#include <cstdio>
#include <memory>

#include "core/base/input_file.h"

namespace tf {

class CleanLog {
 public:
  // Throws a usage error for a file that is not text.
  explicit CleanLog(FilePath path);

  // The line begins with the time.
  void add(std::string_view line);
  // Afterwards the lines survive a power cut.
  void save();

 private:
  struct Closer {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };
  [[noreturn]] void fail() const;

  FilePath path_;
  std::unique_ptr<std::FILE, Closer> file_;
};

}  // namespace tf
