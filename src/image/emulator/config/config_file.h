// The syntax of a CONFIG file. What the settings mean is config.cpp's business.
#pragma once

#include <map>
#include <string>
#include <vector>

#include "core/base/database_name.h"

namespace tf {

struct ConfigValue {
  std::string text;
  std::size_t line = 0;
};

// By upper-case key, in its usual spelling.
using ConfigValues = std::map<std::string, ConfigValue, std::less<>>;

struct ConfigBlock {
  // OT_TI_DBNAME's value, or else the first alias.
  DatabaseName database;
  std::vector<DatabaseName> aliases;
  std::size_t line = 0;
  ConfigValues values;
  // By upper-case set name, or "@".
  std::map<std::string, ConfigValues> sets;
};

// Throws an input error that gives the file and line, and quotes no value that could hold a password.
std::vector<ConfigBlock> readConfigFile(const FilePath& path);

}  // namespace tf
