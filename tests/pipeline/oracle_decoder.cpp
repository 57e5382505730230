#include "pipeline/oracle_decoder.h"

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
  bool nullIfBlank = false;
  bool trimmed = false;
};

void need(bool holds, const std::string& what) {
  if (!holds) throw std::runtime_error("SQL*Loader would refuse " + what);
}

Field parseField(const std::string& line) {
  static const std::regex kField(
      R"re((\w+) +POSITION(\((\d+)(?::(\d+))?\)) (\w+(?: EXTERNAL)?)(?:\((\d+)(?:, (\d+))?\))?( UNSIGNED)?)re"
      R"re(( NULLIF \2=BLANKS)?( "NVL\(RTRIM\(:\1\), ' '\)")?,?)re");
  std::smatch parts;
  need(std::regex_match(line, parts, kField), line);
  const auto number = [&](std::size_t part) { return parts[part].matched ? std::stoul(parts[part]) : 0; };
  return {parts[1],         number(3) - 1,    parts[4].matched ? number(4) - number(3) + 1 : 0,
          parts[5],         number(6),        number(7),
          parts[8].matched, parts[9].matched, parts[10].matched};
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
  need(field.size == bytes.size() && (field.size == 2 || field.size == 4 || field.size == 8), field.name);
  const bool negative = !field.isUnsigned && static_cast<unsigned char>(bytes[0]) >= 0x80;
  std::uint64_t bits = negative ? ~std::uint64_t{0} : 0;
  for (const char byte : bytes) bits = bits << 8 | static_cast<unsigned char>(byte);
  return negative ? std::to_string(static_cast<std::int64_t>(bits)) : std::to_string(bits);
}

std::string packed(const Field& field, const std::string& bytes) {
  static const std::regex kPacked("0*([0-9]+)([CDF])");
  const std::string digits = hexDigits(bytes);
  std::smatch parts;
  need(bytes.size() == field.size / 2 + 1 && field.second == 0 && std::regex_match(digits, parts, kPacked), digits);
  return (parts[2] == "D" && parts[1] != "0" ? "-" : "") + parts[1].str();
}

std::string external(const Field& field, const std::string& bytes) {
  static const std::regex kInteger("-?[0-9]+");
  static const std::regex kReal("-?[0-9.]+(e[-+][0-9]+)?");
  const bool isReal = field.type == "FLOAT EXTERNAL";
  const std::string text = withoutTrailingBlanks(bytes);
  need(std::regex_match(text, isReal ? kReal : kInteger), field.name + " = " + bytes);
  return isReal ? fmt::format("{}", std::stod(text)) : text;
}

std::string valueOf(const Field& field, const std::string& record) {
  if (field.type == "VARRAWC") {
    const std::size_t length = std::stoul(record.substr(field.start, field.size));
    need(length <= field.second && field.start + field.size + length <= record.size(), field.name);
    return hexDigits(record.substr(field.start + field.size, length));
  }
  need(field.width > 0 && field.start + field.width <= record.size(), field.name);
  const std::string bytes = record.substr(field.start, field.width);
  if (field.nullIfBlank && withoutTrailingBlanks(bytes).empty()) return std::string(kNull);
  if (field.type == "INTEGER") return bigEndian(field, bytes);
  if (field.type == "DECIMAL") return packed(field, bytes);
  if (field.type == "INTEGER EXTERNAL" || field.type == "FLOAT EXTERNAL") return external(field, bytes);
  need(field.size == field.width && (field.type == "RAW" || field.type == "CHAR"), field.type);
  if (field.type == "RAW") return hexDigits(bytes);
  if (!field.trimmed) return fromRoman8(bytes);
  const std::string text = fromRoman8(withoutTrailingBlanks(bytes));
  return text.empty() ? " " : text;
}

}  // namespace
}  // namespace sqlldr

OracleLoad decodeOracleLoad(const FilePath& controlFile, const FilePath& dataFolder) {
  static const std::regex kHeading(
      "(?:--.*\n)?LOAD DATA\nCHARACTERSET WE8ROMAN8\nBYTEORDER BIG ENDIAN\nINFILE '(.+)' \"fix (\\d+)\"\n"
      "(?:TRUNCATE|APPEND)\nPRESERVE BLANKS\nINTO TABLE (\\S+) \\(\n");
  const std::string control = readFile(controlFile);
  std::smatch heading;
  sqlldr::need(std::regex_search(control, heading, kHeading, std::regex_constants::match_continuous), control);
  OracleLoad load{heading[3], std::stoul(heading[2])};

  std::vector<sqlldr::Field> fields;
  std::istringstream lines(heading.suffix().str());
  for (std::string line; std::getline(lines, line) && line != ")";) {
    load.contents.columns.push_back(fields.emplace_back(sqlldr::parseField(line)).name);
  }
  const std::string data = readFile(dataFolder / heading[1].str());
  sqlldr::need(data.size() % load.recordBytes == 0, "a partial record");
  for (std::size_t at = 0; at < data.size(); at += load.recordBytes) {
    TextRow& row = load.contents.rows.emplace_back();
    for (const sqlldr::Field& field : fields) row.push_back(sqlldr::valueOf(field, data.substr(at, load.recordBytes)));
  }
  return load;
}

}  // namespace tf::test
