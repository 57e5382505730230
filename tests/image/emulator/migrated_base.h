// A fixture, migrated and opened as its creator.
#pragma once

#include "core/base/text.h"
#include "image/emulator/store/sql_base.h"
#include "support/assertions.h"

namespace tf::test {

struct MigratedBase {
  MigratedBase(TestDatabase& target, const FilePath& root, const std::vector<std::string>& options = {}) {
    std::vector<std::string> arguments{"otmigrate", root, target.address(), "--replace", "--no-verify"};
    arguments.insert(arguments.end(), options.begin(), options.end());
    const Outcome outcome = runProgram(arguments);
    if (outcome.status > 1) throw std::runtime_error(outcome.err);
    target.useSchema(lowerCase(root.filename().string()));
    config.database = DatabaseName::parse(root.filename().string());
    config.target = Secret(target.address());
    config.rootFile = root;
    sql = openSqlBase(config, Secret(";"));
  }

  BaseConfig config;
  std::unique_ptr<SqlBase> sql;
};

}  // namespace tf::test
