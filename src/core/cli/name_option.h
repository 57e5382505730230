// --name, with which a program is told which database is meant, or what to call it.
#pragma once

#include "core/base/database_name.h"
#include "core/cli/command_line.h"

namespace tf {

class NameOption {
 public:
  void declare(CommandLine& commandLine, std::string_view help) {
    commandLine.option({"--name", "DB.GROUP.ACCT", help}, text_);
  }

  // Throws a usage error for what is no MPE name.
  [[nodiscard]] std::optional<DatabaseName> given() const {
    return text_.empty() ? std::nullopt : std::optional(DatabaseName::parse(text_));
  }

 private:
  std::string text_;
};

}  // namespace tf
