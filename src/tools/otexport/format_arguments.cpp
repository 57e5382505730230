#include "format_arguments.h"

#include "core/base/text.h"
#include "core/values/date_format.h"

namespace tf {
namespace {

// Numbers are not quoted, so no character of theirs can set fields apart.
char markNamed(std::string_view option, const std::string& name, char byDefault) {
  constexpr std::array<std::pair<std::string_view, char>, 7> kNames{{{"comma", ','},
                                                                     {"semicolon", ';'},
                                                                     {"tab", '\t'},
                                                                     {"\\t", '\t'},
                                                                     {"bar", '|'},
                                                                     {"single", '\''},
                                                                     {"double", '"'}}};
  if (name.empty()) return byDefault;
  for (const auto& [word, mark] : kNames) {
    if (sameIgnoringCase(name, word)) return mark;
  }
  const char mark = name[0];
  const bool isAscii = static_cast<std::uint8_t>(mark) < 0x80;
  if (name.size() == 1 && isAscii && !isLetterOrDigit(mark) && name.find_first_of("+-. \r\n") == std::string::npos)
    return mark;
  throw usageError("{} takes one ASCII character that is no letter, digit, sign, point, blank or line end, not \"{}\"",
                   option, printable(name));
}

std::optional<DatePattern> patternNamed(const std::string& name) {
  if (name.empty()) return std::nullopt;
  const DateFormat format = DateFormat::parse(name);
  if (const auto* pattern = std::get_if<DatePattern>(&format.layout())) return *pattern;
  throw usageError("--date-format takes a pattern such as DD.MM.YYYY, and {} is a binary format", format.name());
}

const Charset* charsetNamed(const std::string& name) {
  if (name.empty() || replaceAll(upperCase(name), "-", "") == "UTF8") return nullptr;
  return &Charset::named(Charset::canonicalName(name));
}

}  // namespace

void FormatArguments::declare(CommandLine& options) {
  options.choice({"--format", "FORMAT", "What to write"}, kExportFormatNames, format_);
  options.choice({"--order", "ORDER", "By record number, or chain by chain"}, kEntryOrderNames, order_);
  options.option({"--path", "NAME", "Chain order by this search item, not by the primary path"}, flags_.path);
  options.option({"--rules", "FILE", "Dates, decimals and names; by default a target's own"}, rules_);
  options.flag("--control-columns", "Add the chain places and the sequence number", flags_.controlColumns);
  options.option({"--delimiter", "CHAR", "Between fields: a character, or tab; by default a comma"}, delimiter_);
  options.choice({"--quote", "WHEN", "Which CSV fields get quotes"}, kQuotingNames, quoting_);
  options.option({"--quote-char", "CHAR", "The quote, if not \""}, quote_);
  options.flag("--no-heading", "Leave out the line of column names", noHeading_);
  options.choice({"--sign", "WHERE", "Where a number's sign goes"}, kSignPositionNames, sign_);
  options.flag("--leading-zeros", "Fill exact numbers to their item's digits", flags_.leadingZeros);
  options.option({"--date-format", "PATTERN", "Such as DD.MM.YYYY; by default ISO"}, dateFormat_);
  options.option({"--charset", "NAME", "The CSV file's character set; by default UTF-8"}, charset_);
  options.flag("--bom", "Start with UTF-8's byte-order mark, which Excel needs", flags_.byteOrderMark);
  options.choice({"--line-end", "END", "What ends a line"}, kLineEndNames, lineEnd_);
  options.flag("--guard-formulas", "Put ' ahead of text that a spreadsheet would run", flags_.guardFormulas);
  options.flag("--quote-long-numbers", "JSON strings for items of over 15 digits", flags_.quoteLongNumbers);
}

void FormatArguments::requireSuitable(ExportFormat format) const {
  const auto require = [format](bool suits, std::initializer_list<std::pair<std::string_view, bool>> options) {
    for (const auto& [name, given] : options) {
      if (given && !suits) throw usageError("{} does not apply to --format {}", name, kExportFormatNames.of(format));
    }
  };
  const bool isCsv = format == ExportFormat::Csv;
  const bool isJson = format == ExportFormat::JsonLines;
  require(isCsv, {{"--quote", quoting_.has_value()},
                  {"--quote-char", !quote_.empty()},
                  {"--no-heading", noHeading_},
                  {"--sign", sign_.has_value()},
                  {"--leading-zeros", flags_.leadingZeros},
                  {"--charset", !charset_.empty()},
                  {"--bom", flags_.byteOrderMark},
                  {"--guard-formulas", flags_.guardFormulas}});
  require(isJson, {{"--quote-long-numbers", flags_.quoteLongNumbers}});
  require(isCsv || isJson, {{"--control-columns", flags_.controlColumns}, {"--date-format", !dateFormat_.empty()}});
  require(isCsv || format == ExportFormat::Eloquence, {{"--delimiter", !delimiter_.empty()}});
  require(format != ExportFormat::Raw, {{"--line-end", lineEnd_.has_value()}});
}

ExportOptions FormatArguments::checked() const {
  if (!format_) throw usageError("--format is required; see --help");
  ExportOptions options = flags_;
  options.format = *format_;
  requireSuitable(options.format);
  options.order = order_.value_or(options.path.empty() ? EntryOrder::Serial : EntryOrder::Chain);
  options.quoting = quoting_.value_or(options.quoting);
  options.sign = sign_.value_or(options.sign);
  options.lineEnd = lineEnd_.value_or(options.lineEnd);
  options.heading = !noHeading_;
  options.delimiter = markNamed("--delimiter", delimiter_, options.delimiter);
  options.quote = markNamed("--quote-char", quote_, options.quote);
  options.datePattern = patternNamed(dateFormat_);
  options.charset = charsetNamed(charset_);
  if (options.order == EntryOrder::Serial && !options.path.empty()) throw usageError("--path needs --order chain");
  if (options.delimiter == options.quote) throw usageError("the delimiter and the quote must differ");
  if (options.charset != nullptr && options.byteOrderMark) throw usageError("--bom is only for UTF-8");
  if (!rules_.empty()) options.rules = readRulesFile(rules_);
  return options;
}

}  // namespace tf
