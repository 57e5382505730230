// The command-line options and the report lines that every program which reads a source shares.
#pragma once

#include <string>

#include "core/base/json.h"
#include "core/cli/command_line.h"
#include "rootfile/source/source.h"

namespace tf {

// `forceAlso` says what else --force does in this program.
void addSourceOptions(CommandLine& commandLine, SourceOptions& options, std::string_view forceAlso = "");

// How the files were read. Where the sets differ among themselves, a field is "mixed".
struct SourceForm {
  std::string rootVersion;
  std::string labels;
  std::string padding;
  std::string pointers;
  std::size_t jumboSets = 0;

  // Every set must be readable.
  static SourceForm of(const Source& source);
  [[nodiscard]] std::string text() const;
  [[nodiscard]] Json json() const;
};

}  // namespace tf
