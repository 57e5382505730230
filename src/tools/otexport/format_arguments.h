// The options that shape an export, as the user gave them.
#pragma once

#include "core/cli/command_line.h"
#include "image/export/export_options.h"

namespace tf {

class FormatArguments {
 public:
  void declare(CommandLine& options);
  // Throws a usage error for a bad value, and for an option that the format would ignore.
  [[nodiscard]] ExportOptions checked() const;
  [[nodiscard]] const std::string& rulesFile() const { return rules_; }

 private:
  void requireSuitable(ExportFormat format) const;

  ExportOptions flags_;
  std::optional<ExportFormat> format_;
  std::optional<EntryOrder> order_;
  std::optional<Quoting> quoting_;
  std::optional<SignPosition> sign_;
  std::optional<LineEnd> lineEnd_;
  std::string rules_;
  std::string delimiter_;
  std::string quote_;
  std::string dateFormat_;
  std::string charset_;
  bool noHeading_ = false;
};

}  // namespace tf
