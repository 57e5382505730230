// -turboimage: while this lives, DBOPEN of one base reads its source files, whatever the CONFIG file says.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "core/base/descriptor.h"

namespace tf::driver {

class FilesOnly {
 public:
  // `base` is DBOPEN's name, with or without its terminator.
  explicit FilesOnly(std::string_view base);
  FilesOnly(const FilesOnly&) = delete;
  FilesOnly& operator=(const FilesOnly&) = delete;
  ~FilesOnly();

 private:
  void setVariable(const std::string& name, const std::string& value);

  std::map<std::string, std::optional<std::string>> earlier_;
  Descriptor emptyConfig_;
};

}  // namespace tf::driver
