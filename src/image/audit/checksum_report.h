// A database's checksums beside those of a TI file.
#pragma once

#include "image/catalog/stored_checksums.h"

namespace tf {

struct ChecksumReport {
  std::string database;
  ChecksumRecord stored;
  ChecksumRecord given;

  [[nodiscard]] bool matches() const { return stored.sums == given.sums; }
  [[nodiscard]] std::string text() const;
  [[nodiscard]] Json json() const;
};

}  // namespace tf
