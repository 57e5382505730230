#include "image/pipeline/oracle_decoder.h"

#include <fmt/core.h>
#include <iconv.h>

#include <array>
#include <regex>
#include <sstream>
#include <stdexcept>

namespace tf::test {
namespace sqlldr {
namespace {

struct Field {
  std::string name;
  std::size_t start = 0;
  // Nothing, for a field that carries its own length.
  std::size_t width = 0;
  std::string type;
  // The first number in the type's brackets, and the second.
  std::size_t size = 0;
  std::size_t second = 0;
  bool isUnsigned = false;
  std::string mask;
  // The bytes that NULLIF tests, if it has one.
  std::size_t testedStart = 0;
  std::size_t testedWidth = 0;
  std::string expression;
};

void need(bool holds, const std::string& what) {
  if (!holds) throw std::runtime_error("SQL*Loader would refuse " + what);
}

Field parseField(const std::string& line) {
  static const std::regex kField(
      R"re((\w+) +POSITION(\((\d+)(?::(\d+))?\)) (\w+(?: EXTERNAL)?)(?:\((\d+)(?:, (\d+))?\))?( UNSIGNED)?)re"
      R"re((?: "(YYYY[^"]+)")?(?: NULLIF \((\d+):(\d+)\)=BLANKS)?(?: "(.+)")?,?)re");
  std::smatch parts;
  need(std::regex_match(line, parts, kField), line);
  const auto number = [&](std::size_t part) { return parts[part].matched ? std::stoul(parts[part]) : 0; };
  return {parts[1],
          number(3) - 1,
          parts[4].matched ? number(4) - number(3) + 1 : 0,
          parts[5],
          number(6),
          number(7),
          parts[8].matched,
          parts[9],
          number(10) - 1,
          parts[10].matched ? number(11) - number(10) + 1 : 0,
          parts[12]};
}

std::string hexDigits(const std::string& bytes) {
  std::string digits;
  for (const char byte : bytes) digits += fmt::format("{:02X}", static_cast<unsigned char>(byte));
  return digits;
}

std::string fromRoman8(const std::string& bytes) {
  iconv_t converter = iconv_open("UTF-8", "HP-ROMAN8");
  std::string text;
  for (char byte : bytes) {
    std::array<char, 4> utf8{};
    char* in = &byte;
    char* out = utf8.data();
    std::size_t unread = 1;
    std::size_t room = utf8.size();
    iconv(converter, &in, &unread, &out, &room);
    text += unread == 0 ? std::string(utf8.data(), out) : "\uFFFD";
  }
  iconv_close(converter);
  return text;
}

std::string withoutTrailingBlanks(const std::string& text) { return text.substr(0, text.find_last_not_of(' ') + 1); }

std::string bigEndian(const Field& field, const std::string& bytes) {
  need(field.size == bytes.size() && (field.size == 1 || field.size == 2 || field.size == 4 || field.size == 8),
       field.name);
  const bool negative = !field.isUnsigned && static_cast<unsigned char>(bytes[0]) >= 0x80;
  std::uint64_t bits = negative ? ~std::uint64_t{0} : 0;
  for (const char byte : bytes) bits = bits << 8 | static_cast<unsigned char>(byte);
  return negative ? std::to_string(static_cast<std::int64_t>(bits)) : std::to_string(bits);
}

std::string packed(const Field& field, const std::string& bytes) {
  static const std::regex kPacked("0*([0-9]+)([CDF])");
  const std::string digits = hexDigits(bytes);
  std::smatch parts;
  need(bytes.size() == field.size / 2 + 1 && field.second <= field.size && std::regex_match(digits, parts, kPacked),
       digits);
  std::string number = fmt::format("{:0>{}}", parts[1].str(), field.second + 1);
  if (field.second > 0) number.insert(number.size() - field.second, ".");
  return (parts[2] == "D" && parts[1] != "0" ? "-" : "") + number;
}

std::string external(const Field& field, const std::string& bytes) {
  static const std::regex kInteger("-?[0-9]+");
  static const std::regex kReal("-?[0-9.]+(e[-+][0-9]+)?");
  const bool isReal = field.type == "FLOAT EXTERNAL";
  const std::string text = withoutTrailingBlanks(bytes);
  need(std::regex_match(text, field.type == "INTEGER EXTERNAL" ? kInteger : kReal), field.name + " = " + bytes);
  return isReal ? fmt::format("{}", std::stod(text)) : text;
}

std::string moment(const Field& field, const std::string& bytes) {
  need(field.mask == (field.type == "DATE" ? "YYYY-MM-DD" : "YYYY-MM-DD HH24:MI:SS.FF6"), field.mask);
  static const std::regex kDate(R"(\d{4}-\d\d-\d\d)");
  static const std::regex kTimestamp(R"(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{6})");
  need(std::regex_match(bytes, field.type == "DATE" ? kDate : kTimestamp), field.name + " = " + bytes);
  return bytes;
}

// The SQL string is applied after NULLIF, and to Oracle the empty string is NULL.
std::string applyExpression(const Field& field, const std::string& value) {
  if (field.expression.empty()) return value;
  const std::string trim = fmt::format("RTRIM(:{})", field.name);
  const std::string text = withoutTrailingBlanks(value);
  const bool isNull = value == kNull || text.empty();
  if (field.expression == trim) return isNull ? std::string(kNull) : text;
  if (field.expression == fmt::format("NVL({}, ' ')", trim)) return isNull ? " " : text;
  need(field.expression == fmt::format("NVL({}, SUBSTR(:{}, 1, 1))", trim, field.name), field.expression);
  return text.empty() ? value.substr(0, 1) : text;
}

std::string valueOf(const Field& field, const std::string& record, bool inUtf8) {
  if (field.type == "VARRAWC") {
    const std::size_t length = std::stoul(record.substr(field.start, field.size));
    need(length <= field.second && field.start + field.size + length <= record.size(), field.name);
    return hexDigits(record.substr(field.start + field.size, length));
  }
  need(field.width > 0 && field.start + field.width <= record.size(), field.name);
  const std::string bytes = record.substr(field.start, field.width);
  if (field.testedWidth > 0 && withoutTrailingBlanks(record.substr(field.testedStart, field.testedWidth)).empty())
    return std::string(kNull);
  if (field.type == "INTEGER") return bigEndian(field, bytes);
  if (field.type == "DECIMAL") return packed(field, bytes);
  if (field.type.ends_with(" EXTERNAL")) return external(field, bytes);
  if (field.type == "DATE" || field.type == "TIMESTAMP") return moment(field, bytes);
  need(field.size == field.width && (field.type == "RAW" || field.type == "CHAR"), field.type);
  if (field.type == "RAW") return hexDigits(bytes);
  return inUtf8 ? bytes : fromRoman8(bytes);
}

}  // namespace
}  // namespace sqlldr

OracleLoad decodeOracleLoad(const FilePath& controlFile, const FilePath& dataFolder) {
  static const std::regex kHeading(
      "(?:--.*\n)?LOAD DATA\nCHARACTERSET (?:WE8ROMAN8\nBYTEORDER BIG ENDIAN|AL32UTF8\nBYTEORDER BIG "
      "ENDIAN\nBYTEORDERMARK NOCHECK)\n"
      "INFILE '(.+)' \"fix (\\d+)\"\n"
      "(?:TRUNCATE|APPEND)\nPRESERVE BLANKS\nINTO TABLE (\\S+) \\(\n");
  const std::string control = readFile(controlFile);
  std::smatch heading;
  sqlldr::need(std::regex_search(control, heading, kHeading, std::regex_constants::match_continuous), control);
  OracleLoad load{heading[3], std::stoul(heading[2])};

  const bool inUtf8 = heading.str().find("AL32UTF8") != std::string::npos;
  std::vector<sqlldr::Field> fields;
  std::istringstream lines(heading.suffix().str());
  for (std::string line; std::getline(lines, line) && line != ")";) {
    load.contents.columns.push_back(fields.emplace_back(sqlldr::parseField(line)).name);
  }
  const std::string data = readFile(dataFolder / heading[1].str());
  sqlldr::need(data.size() % load.recordBytes == 0, "a partial record");
  for (std::size_t at = 0; at < data.size(); at += load.recordBytes) {
    TextRow& row = load.contents.rows.emplace_back();
    for (const sqlldr::Field& field : fields)
      row.push_back(sqlldr::applyExpression(field, sqlldr::valueOf(field, data.substr(at, load.recordBytes), inUtf8)));
  }
  return load;
}

}  // namespace tf::test
