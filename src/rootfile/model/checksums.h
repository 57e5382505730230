// A model's checksums. The fingerprints decide whether two models match, since sums miss a changed type.
#pragma once

#include <cstdint>
#include <string>

#include "rootfile/model/model.h"

namespace tf {

struct Checksums {
  // The OpenTURBO manual's three sums. Their formulas are inferred from its one example.
  std::uint64_t items = 0;
  std::uint64_t sets = 0;
  std::uint64_t paths = 0;
  // BLAKE2b-256, in hex, of everything but the database's name and passwords.
  std::string fingerprint;
  // The same of structureOf() the model, which decides its tables.
  std::string structure;
  friend bool operator==(const Checksums&, const Checksums&) = default;
};

Checksums checksumsOf(const Model& model);

}  // namespace tf
