// The parts of tidrv's output, in the manual's layout.
#pragma once

#include "tools/tidrv/driver/script_base.h"

namespace tf::driver {

// The status array that all of a script's calls share, as a program's do.
struct ScriptStatus {
  std::array<std::uint8_t, 10 * kHalfword> bytes{};
  ByteOrder order = ByteOrder::BigEndian;
  // The latest call's base parameter.
  const void* base = nullptr;

  // These count from 1.
  [[nodiscard]] std::int16_t halfword(std::size_t number) const {
    return loadHalfword(&bytes.at((number - 1) * kHalfword), order);
  }
  [[nodiscard]] std::int32_t pair(std::size_t first) const {
    return loadPair(&bytes.at((first - 1) * kHalfword), order);
  }
};

// The third and fourth halfwords of a status are one 32-bit number, except after DBLOCK.
enum class ThirdHalfword : std::uint8_t { Paired, Alone };

std::string statusLines(const ScriptStatus& status, ThirdHalfword third = ThirdHalfword::Paired);
std::string entryLines(const ScriptBase& base, const std::vector<Item>& items, Bytes data);
// DBINFO's answer, as numbers and as text.
std::string halfwordLines(const ScriptBase& base, Bytes answer);
// The sets and items that the class can see.
std::string schemaLines(ScriptBase& base);

}  // namespace tf::driver
