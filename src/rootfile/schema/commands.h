// Takes the comments and $ commands out of a schema, and keeps what they say.
#pragma once

#include <cstdint>
#include <map>
#include <optional>

#include "rootfile/schema/diagnostics.h"
#include "rootfile/schema/lines.h"

namespace tf::schema {

inline constexpr std::uint32_t kMaxSchemaBlockHalfwords = 2560;

struct Controls {
  std::uint32_t blockMax = 512;
  bool jumbo = false;
  bool oddPacked = false;
  bool largeSet = false;
};

// What a root file can hold and the language cannot say goes in a comment that opens with this word.
inline constexpr std::string_view kAnnotationMark = "TURBOFERRY:";

struct Annotations {
  std::optional<std::uint8_t> rootVersion;
  std::optional<std::uint16_t> languageId;
  bool noSecurity = false;
};

struct Statements {
  // Each character of a comment has become a blank, so that columns stay as they were. A command's line is empty.
  Lines lines;
  // By the line from which they hold.
  std::map<std::size_t, Controls> controls{{0, {}}};
  Annotations annotations;

  [[nodiscard]] const Controls& controlsAt(std::size_t line) const {
    return std::prev(controls.upper_bound(line))->second;
  }
};

Statements extractStatements(const Lines& lines, Diagnostics& diagnostics);

}  // namespace tf::schema
