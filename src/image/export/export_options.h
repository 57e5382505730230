// How a set is exported. docs/export.md says what each choice does.
#pragma once

#include <optional>
#include <string>

#include "core/plan/rules.h"
#include "core/values/charset.h"
#include "core/values/date_pattern.h"

namespace tf {

enum class ExportFormat : std::uint8_t { Raw, Csv, JsonLines, Eloquence };
inline constexpr auto kExportFormatNames = enumNames<ExportFormat>("raw", "csv", "jsonl", "exp");

enum class EntryOrder : std::uint8_t { Serial, Chain };
inline constexpr auto kEntryOrderNames = enumNames<EntryOrder>("serial", "chain");

enum class Quoting : std::uint8_t { Minimal, Text, All, None };
inline constexpr auto kQuotingNames = enumNames<Quoting>("minimal", "text", "all", "none");

enum class SignPosition : std::uint8_t { Floating, Leading, Trailing, None };
inline constexpr auto kSignPositionNames = enumNames<SignPosition>("floating", "leading", "trailing", "none");

enum class LineEnd : std::uint8_t { Lf, CrLf };
inline constexpr auto kLineEndNames = enumNames<LineEnd>("lf", "crlf");

struct ExportOptions {
  ExportFormat format = ExportFormat::Raw;
  EntryOrder order = EntryOrder::Serial;
  // As findPath() takes it.
  std::string path;
  // In place of those that a target keeps.
  std::optional<Rules> rules;
  bool controlColumns = false;
  LineEnd lineEnd = LineEnd::Lf;
  // ISO without one.
  std::optional<DatePattern> datePattern;
  char delimiter = ',';
  char quote = '"';
  Quoting quoting = Quoting::Minimal;
  bool heading = true;
  SignPosition sign = SignPosition::Floating;
  bool leadingZeros = false;
  bool guardFormulas = false;
  // Null is UTF-8.
  const Charset* charset = nullptr;
  bool byteOrderMark = false;
  bool quoteLongNumbers = false;

  [[nodiscard]] std::string_view endOfLine() const { return lineEnd == LineEnd::CrLf ? "\r\n" : "\n"; }
};

}  // namespace tf
