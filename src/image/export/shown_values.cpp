#include "image/export/shown_values.h"

#include <charconv>
#include <cmath>

#include "core/values/unicode.h"

namespace tf {
namespace {

double withDigitsShown(double real) {
  const std::string digits = fmt::format("{:.15g}", real);
  std::from_chars(digits.data(), digits.data() + digits.size(), real);
  return real;
}

}  // namespace

ShownValues::ShownValues(const Table& table, const ExportOptions& options, ExportLosses& losses)
    : table_(table), options_(options), losses_(losses), codec_(table) {
  for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
    const bool isControl = !table.columns[i].showsField();
    if (isControl && !options.controlColumns) continue;
    shown_.push_back(i);
    if (isControl) control_.push_back(i);
  }
}

void ShownValues::read(const StoredEntry& entry) {
  cells_ = codec_.decode(entry.bytes);
  for (std::size_t i = 0; i < control_.size(); ++i) cells_[control_[i]] = entry.control[i];
  sql_ = entry.sql;
  for (const UnusualValue& value : codec_.unusual()) {
    if (sql_ != nullptr && overlayFor(*sql_).valueFor(value.column, *sql_)) continue;
    if (const auto loss = exportLossFor(value.reason)) losses_.add(table_.columns[value.column].name, *loss);
  }
}

const SqlOverlay& ShownValues::overlayFor(const SqlRow& row) {
  return overlay_ ? *overlay_ : overlay_.emplace(table_, *row.table);
}

ShownValue ShownValues::show(ColumnIndex column) {
  const std::optional<Cell> ofSql = sql_ != nullptr ? overlayFor(*sql_).valueFor(column, *sql_) : std::nullopt;
  const Cell& cell = ofSql ? *ofSql : cells_[column];
  if (cell.isNull()) return {ShownKind::Null, ""};
  if (cell.kind() == Cell::Kind::Binary) {
    text_ = toHex(cell.bytes());
    return {ShownKind::Hex, text_};
  }
  if (cell.kind() == Cell::Kind::Text) {
    if (ofSql) return showSqlText(table_.columns[column], cell.text());
    const SqlKind kind = table_.columns[column].type.kind;
    if (kind == SqlKind::Date || kind == SqlKind::Timestamp)
      return {ShownKind::Date, formattedDate(table_.columns[column], cell.text())};
    return {kind == SqlKind::Text ? ShownKind::Text : ShownKind::Exact, cell.text()};
  }
  if (ofSql && cell.kind() == Cell::Kind::Real && table_.columns[column].type.scale > 0) {
    // An amount has the 15 digits that SQLite shows, so that 0.1 + 0.2 is 0.30.
    if (const auto amount = ExactNumber::of(Cell::ofReal(withDigitsShown(cell.real()))))
      return showSqlNumber(table_.columns[column], *amount);
  }
  if (!std::isfinite(cell.real())) return {ShownKind::SpecialReal, nameOfSpecialReal(cell.real())};
  text_.clear();
  appendNumber(cell, text_);
  return {cell.kind() == Cell::Kind::Real ? ShownKind::Real : ShownKind::Exact, text_};
}

ShownValue ShownValues::showSqlNumber(const Column& column, const ExactNumber& number) {
  text_ = number.text();
  if (column.type.scale == 0) return {ShownKind::Exact, text_};
  if (text_.find('.') == std::string::npos) text_ += '.';
  text_.resize(std::max(text_.size(), text_.find('.') + 1 + column.type.scale), '0');
  return {ShownKind::Exact, text_};
}

// SQLite lets any column hold any text, so the column's type does not tell what this is.
ShownValue ShownValues::showSqlText(const Column& column, std::string_view text) {
  const Encoding& encoding = column.stored.encoding;
  if (encoding.conversion.isDate()) {
    if (parseIso(text)) return {ShownKind::Date, formattedDate(column, text)};
  } else if (encoding.storage != Storage::Text && encoding.storage != Storage::Binary) {
    if (const std::optional<ExactNumber> number = ExactNumber::parse(text)) return showSqlNumber(column, *number);
  }
  text_ = validUtf8(text);
  if (text_ != text) losses_.add(column.name, ExportLoss::UndefinedCharacter);
  if (text_.find('\0') != std::string::npos) losses_.add(column.name, ExportLoss::InnerNul);
  std::ranges::replace(text_, '\0', ' ');
  return {ShownKind::Text, text_};
}

std::string_view ShownValues::formattedDate(const Column& column, std::string_view iso) {
  if (!options_.datePattern) return iso;
  const std::optional<DateTime> moment = parseIso(iso);
  if (!moment) return iso;
  text_.resize(options_.datePattern->width());
  options_.datePattern->write(*moment, text_);
  if (options_.datePattern->read(text_, column.stored.encoding.conversion.pivot) != moment)
    losses_.add(column.name, ExportLoss::DateDetail);
  return text_;
}

void appendNumber(const Cell& cell, std::string& text) {
  std::array<char, 32> digits{};
  char* const first = digits.data();
  const auto written = cell.kind() == Cell::Kind::Real ? std::to_chars(first, first + digits.size(), cell.real())
                                                       : std::to_chars(first, first + digits.size(), cell.integer());
  text.append(first, written.ptr);
}

std::string_view nameOfSpecialReal(double real) {
  if (std::isnan(real)) return "NaN";
  return real < 0 ? "-Infinity" : "Infinity";
}

void appendJsonString(std::string_view utf8, std::string& line) {
  line += '"';
  for (const char c : utf8) {
    if (static_cast<std::uint8_t>(c) < ' ') {
      line += fmt::format("\\u{:04x}", int{c});
      continue;
    }
    if (c == '"' || c == '\\') line += '\\';
    line += c;
  }
  line += '"';
}

}  // namespace tf
