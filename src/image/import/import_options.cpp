#include "image/import/import_options.h"

#include <charconv>

#include "core/base/error.h"
#include "core/base/text.h"

namespace tf {

void addImportOptions(CommandLine& commandLine, ImportOptions& options) {
  addImportOptionsButPunctuation(commandLine, options);
  commandLine.option({"--delimiter", "CHAR", "What separates the exports' fields: one character, or tab"},
                     options.delimiter);
  commandLine.choice({"--quote", "WORD", "What encloses text in CSV"}, kQuoteMarkNames, options.quote);
}

void addImportOptionsButPunctuation(CommandLine& commandLine, ImportOptions& options) {
  commandLine.option({"--rejects", "DIR", "Where to put export lines that cannot be loaded"}, options.rejectFolder);
  commandLine.choice({"--data-format", "FORMAT", "The exports' format, if their names and contents do not tell"},
                     kImportFormatNames, options.format);
  commandLine.option({"--encoding", "NAME", "The exports' encoding, such as utf-8, roman8 or windows-1252"},
                     options.encoding);
  commandLine.option({"--stored-charset", "NAME", "The character set in which to store their text; by default roman8"},
                     options.charset);
  commandLine.flag("--escape", "In CSV a backslash protects the next character", options.backslashEscapes);
  commandLine.choice({"--heading", "WORD", "Whether CSV has a line of names"}, kHeadingLineNames, options.heading);
  commandLine.option({"--skip-columns", "NAME,...", "Columns of CSV to leave out"}, options.skippedColumns);
  commandLine.choice({"--decimal-mark", "WORD", "What precedes decimals"}, kDecimalMarkNames, options.decimalMark);
  commandLine.option({"--decimals", "ITEM=N,...", "Items whose implied decimals the exports show"}, options.decimals);
  commandLine.flag("--strip-guard", "Remove the apostrophe that keeps a spreadsheet from running text as a formula",
                   options.stripGuard);
  commandLine.option({"--record-bytes", "SET=N,...", "The record length of exports that have no line ends"},
                     options.recordBytes);
}

namespace imports {
namespace {

std::map<std::string, std::size_t> statedNumbers(std::string_view option, std::string_view list, std::size_t most) {
  std::map<std::string, std::size_t> numbers;
  if (list.empty()) return numbers;
  for (const std::string_view pair : split(list, ',')) {
    const std::size_t equals = pair.find('=');
    const std::string_view digits = equals == std::string_view::npos ? "" : trimmed(pair.substr(equals + 1));
    std::size_t number = 0;
    const auto [end, failure] = std::from_chars(digits.begin(), digits.end(), number);
    if (failure != std::errc() || end != digits.end() || number > most)
      throw usageError("{} takes NAME=N, with N up to {}, and not \"{}\"", option, most, pair);
    numbers[upperCase(trimmed(pair.substr(0, equals)))] = number;
  }
  return numbers;
}

}  // namespace

std::optional<char> statedDelimiter(const ImportOptions& options) {
  const std::string& text = options.delimiter;
  if (text.empty()) return std::nullopt;
  if (sameIgnoringCase(text, "tab") || text == "\\t") return '\t';
  if ((text.size() > 1 && text.substr(1) != " ") || isLetterOrDigit(text[0]) || text.find_first_of("\"\r\n") == 0)
    throw usageError("--delimiter takes tab or one character, other than a letter, a digit or a quote");
  return text[0];
}

std::map<std::string, std::size_t> statedDecimals(const ImportOptions& options) {
  constexpr std::size_t kMostDecimals = 255;
  return statedNumbers("--decimals", options.decimals, kMostDecimals);
}

std::map<std::string, std::size_t> statedRecordBytes(const ImportOptions& options) {
  constexpr std::size_t kLongestRecord = std::size_t{1} << 20;
  return statedNumbers("--record-bytes", options.recordBytes, kLongestRecord);
}

}  // namespace imports
}  // namespace tf
