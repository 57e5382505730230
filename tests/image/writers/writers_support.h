// What the tests of this folder share.
#pragma once

#include <cstdlib>

#include "support/assertions.h"

namespace tf::test {

// For a longer run than the usual one.
inline unsigned numberFromEnvironment(const char* variable, unsigned usual) {
  const char* wanted = std::getenv(variable);
  return wanted == nullptr ? usual : static_cast<unsigned>(std::stoul(wanted));
}

// otintegrity has not even a warning.
inline testing::AssertionResult isSound(const TestDatabase& target) {
  // It would warn of a log that a killed writer has left.
  if (target.engine() == Engine::Sqlite) target.query("PRAGMA wal_checkpoint");
  return exits(runProgram({"otintegrity", "--target", target.address(), "--strict"}), 0);
}

// A number as TurboIMAGE stores it.
inline std::string storedNumber(std::int64_t number, std::size_t bytes) {
  ByteBuffer stored(bytes);
  storeBigEndian(stored, static_cast<std::uint64_t>(number));
  return std::string(asText(stored));
}

}  // namespace tf::test
