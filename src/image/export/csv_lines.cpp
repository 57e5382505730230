// Delimited text. The defaults are RFC 4180's, but for the line end.
#include <algorithm>

#include "image/export/shown_values.h"

namespace tf {
namespace {

// Spreadsheets skip blanks ahead of a formula, and some take a tab or a return as its start.
bool looksLikeFormula(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first != std::string_view::npos && std::string_view("=+-@\t\r\n").find(text[first]) != std::string_view::npos;
}

class CsvLines final : public LineFormat {
 public:
  CsvLines(const Table& table, const ExportOptions& options)
      : table_(table), options_(options), values_(table, options, tally()) {}

  std::string opening() override {
    std::string text = options_.byteOrderMark ? "\xEF\xBB\xBF" : "";
    if (!options_.heading) return text;
    for (const ColumnIndex i : values_.columns()) appendField(i, {ShownKind::Text, table_.columns[i].name}, text);
    return text.append(options_.endOfLine());
  }

  bool carries(const SqlRow& row) override { return values_.canShow(row); }

  void append(const StoredEntry& entry, std::string& line) override {
    values_.read(entry);
    for (const ColumnIndex i : values_.columns()) appendField(i, styled(table_.columns[i], values_.show(i)), line);
    // Readers skip a blank line.
    if (line.empty() && options_.quoting != Quoting::None) line.append(2, options_.quote);
  }

 private:
  ShownValue styled(const Column& column, const ShownValue& value) {
    const bool isNumber =
        value.kind == ShownKind::Exact || value.kind == ShownKind::Real || value.kind == ShownKind::SpecialReal;
    if (isNumber && (options_.sign != SignPosition::Floating || options_.leadingZeros))
      return styledNumber(column, value);
    if (!options_.guardFormulas || value.kind != ShownKind::Text || !looksLikeFormula(value.text)) return value;
    styled_.assign("'").append(value.text);
    return {value.kind, styled_};
  }

  ShownValue styledNumber(const Column& column, const ShownValue& value) {
    const bool negative = value.text.starts_with('-');
    const std::string_view digits = value.text.substr(negative ? 1 : 0);
    const SignPosition position = options_.sign;
    const char sign = negative ? '-' : '+';
    styled_.clear();
    if (position == SignPosition::Leading || (position == SignPosition::Floating && negative)) styled_ += sign;
    if (options_.leadingZeros && value.kind == ShownKind::Exact) {
      const SqlType& type = column.type;
      const std::size_t width = type.scale == 0 ? type.length : std::max(type.length, type.scale + 1) + 1;
      styled_.append(width - std::min(width, digits.size()), '0');
    }
    styled_ += digits;
    if (position == SignPosition::Trailing) styled_ += sign;
    if (position == SignPosition::None && negative) tally().add(column.name, ExportLoss::Sign);
    return {value.kind, styled_};
  }

  [[nodiscard]] bool separates(char c) const { return c == options_.delimiter || c == '\n' || c == '\r'; }

  [[nodiscard]] bool wantsQuotes(const ShownValue& value) const {
    if (value.kind == ShownKind::Null || options_.quoting == Quoting::None) return false;
    const bool isText = value.kind == ShownKind::Text || value.kind == ShownKind::Hex;
    if (options_.quoting == Quoting::All || (options_.quoting == Quoting::Text && isText)) return true;
    // Some readers trim a field that is not quoted.
    return value.text.starts_with(' ') || std::any_of(value.text.begin(), value.text.end(),
                                                      [this](char c) { return separates(c) || c == options_.quote; });
  }

  void appendField(ColumnIndex index, ShownValue value, std::string& line) {
    const Column& column = table_.columns[index];
    if (index != values_.columns().front()) line += options_.delimiter;
    if (options_.charset != nullptr) value.text = encoded(column, value.text, *options_.charset);
    if (!wantsQuotes(value)) return appendBare(column, value.text, line);
    line += options_.quote;
    for (const char c : value.text) {
      if (c == options_.quote) line += c;
      line += c;
    }
    line += options_.quote;
  }

  void appendBare(const Column& column, std::string_view text, std::string& line) {
    const auto start = std::ssize(line);
    line += text;
    const auto isSeparator = [this](char c) { return separates(c); };
    if (options_.quoting != Quoting::None || std::none_of(text.begin(), text.end(), isSeparator)) return;
    std::replace_if(line.begin() + start, line.end(), isSeparator, ' ');
    tally().add(column.name, ExportLoss::Separator);
  }

  std::string_view encoded(const Column& column, std::string_view utf8, const Charset& charset) {
    encoded_.clear();
    bool lacking = false;
    while (!utf8.empty()) {
      const std::optional<std::uint8_t> byte = charset.takeByte(utf8);
      lacking = lacking || !byte;
      encoded_ += static_cast<char>(byte.value_or('?'));
    }
    if (lacking) tally().add(column.name, ExportLoss::Character);
    return encoded_;
  }

  const Table& table_;
  const ExportOptions& options_;
  ShownValues values_;
  std::string styled_;
  std::string encoded_;
};

}  // namespace

std::unique_ptr<LineFormat> csvLines(const Table& table, const ExportOptions& options) {
  return std::make_unique<CsvLines>(table, options);
}

}  // namespace tf
