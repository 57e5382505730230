// One command of tidrv's language, checked and taken apart.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "core/base/enum_names.h"

namespace tf::driver {

// The calls come last, from Open on.
enum class Verb : std::uint8_t {
  PrintOn,
  PrintOff,
  LoadTi,
  UnloadTi,
  UseTi,
  DebugOut,
  DebugOn,
  DebugOff,
  Nothing,
  Exit,
  Open,
  Close,
  Control,
  Delete,
  Error,
  Explain,
  Find,
  Get,
  Info,
  Lock,
  Put,
  Unlock,
  Update,
  Begin,
  End,
  Memo,
  DynamicBegin,
  DynamicEnd,
  DynamicUndo,
};

// Every text is UTF-8, without its quotes but with its backslashes.
struct Command {
  Verb verb = Verb::Nothing;
  std::size_t line = 0;
  // As the output shows it, so without any password.
  std::string shown;
  // In upper case.
  std::string word;
  std::uint32_t repeat = 1;

  // The script's numbers for its opens, from 0. Only a transaction can have several.
  std::vector<std::size_t> bases;
  // A set, a database or a file.
  std::string name;
  std::string password;
  // Also a trace level, or a TI file's number.
  std::int16_t mode = 0;
  std::string item;
  std::string list = "@;";
  std::string data;
  // ARG= or QUALIFIER=.
  std::string argument;
  // 2 or 4 if the argument is a variable's value, and otherwise 0.
  std::size_t variableBytes = 0;

  [[nodiscard]] bool isCall() const { return verb >= Verb::Open; }
};

}  // namespace tf::driver
