// What a user can state about export files, where detection cannot tell.
#pragma once

#include <map>
#include <optional>
#include <string>

#include "core/base/input_file.h"
#include "core/cli/command_line.h"

namespace tf {

enum class ImportFormat : std::uint8_t { Exp, Csv, Raw, Fixed };
inline constexpr auto kImportFormatNames = enumNames<ImportFormat>("exp", "csv", "raw", "fixed");

enum class HeadingLine : std::uint8_t { Present, Absent };
inline constexpr auto kHeadingLineNames = enumNames<HeadingLine>("yes", "no");

enum class DecimalMark : std::uint8_t { Point, Comma };
inline constexpr auto kDecimalMarkNames = enumNames<DecimalMark>("point", "comma");

enum class QuoteMark : std::uint8_t { Double, Single, None };
inline constexpr auto kQuoteMarkNames = enumNames<QuoteMark>("double", "single", "none");

// Whatever is empty is detected.
struct ImportOptions {
  // By default the database's own folder.
  std::string rejectFolder;
  // The character set that the database stores. Empty is Roman-8.
  std::string charset;
  // That of the text files.
  std::string encoding;
  std::optional<ImportFormat> format;
  // One character, or "tab". A blank behind the character stands for one after each delimiter.
  std::string delimiter;
  std::optional<QuoteMark> quote;
  std::optional<HeadingLine> heading;
  std::optional<DecimalMark> decimalMark;
  bool backslashEscapes = false;
  bool stripGuard = false;
  // "ITEM=2,SET.ITEM=3"
  std::string decimals;
  // "SET=256"
  std::string recordBytes;
  // "NAME,NAME"
  std::string skippedColumns;
  // Not reported as unused if it lies among the exports.
  FilePath schemaFile;
};

void addImportOptions(CommandLine& commandLine, ImportOptions& options);
// For a program whose --delimiter and --quote describe its own output.
void addImportOptionsButPunctuation(CommandLine& commandLine, ImportOptions& options);

namespace imports {

// These throw usage errors.
std::optional<char> statedDelimiter(const ImportOptions& options);
// The pairs of "NAME=N,NAME=N", with the names in upper case.
std::map<std::string, std::size_t> statedDecimals(const ImportOptions& options);
std::map<std::string, std::size_t> statedRecordBytes(const ImportOptions& options);

}  // namespace imports
}  // namespace tf
