#include "sql_server_decoder.h"

#include <iomanip>
#include <sstream>
#include <stdexcept>

namespace tf::test {
namespace {

struct HostField {
  std::string type;
  std::size_t prefix = 0;
  std::size_t longest = 0;
  std::string terminator;
  std::string name;
};

void requireOfBcp(bool condition, const std::string& fault) {
  if (!condition) throw std::runtime_error("bcp would refuse this: " + fault);
}

std::vector<HostField> readHostFields(const FilePath& formatFile) {
  std::istringstream in(readFile(formatFile));
  std::string version;
  std::size_t count = 0;
  in >> version >> count;
  requireOfBcp(version == "14.0", "the version " + version);
  std::vector<HostField> fields(count);
  for (std::size_t i = 0; i < count; ++i) {
    HostField& field = fields[i];
    std::size_t hostOrder = 0;
    std::size_t serverOrder = 0;
    std::string terminator;
    std::string collation;
    in >> hostOrder >> field.type >> field.prefix >> field.longest >> terminator >> serverOrder >> field.name >>
        collation;
    requireOfBcp(in.good() && hostOrder == i + 1 && serverOrder == i + 1, "the line of " + field.name);
    if (terminator == R"("\t")") field.terminator = "\t";
    if (terminator == R"("\n")") field.terminator = "\n";
    requireOfBcp(field.prefix > 0 ? terminator == R"("")" : !field.terminator.empty(), "the terminator " + terminator);
  }
  requireOfBcp(!(in >> version), "text after the last field");
  return fields;
}

std::string_view takeBytes(std::string_view& data, std::size_t count) {
  requireOfBcp(count <= data.size(), "the file ends inside a field");
  const std::string_view taken = data.substr(0, count);
  data.remove_prefix(count);
  return taken;
}

std::uint64_t intelNumber(std::string_view bytes) {
  std::uint64_t value = 0;
  for (std::size_t i = bytes.size(); i > 0; --i) value = value * 256 + static_cast<unsigned char>(bytes[i - 1]);
  return value;
}

std::string wideAsUtf8(std::string_view wide) {
  std::string text;
  while (!wide.empty()) {
    const std::uint64_t code = intelNumber(takeBytes(wide, 2));
    if (code >= 2048) text += static_cast<char>(224 + code / 4096);
    if (code >= 128) text += static_cast<char>(code >= 2048 ? 128 + code / 64 % 64 : 192 + code / 64);
    text += static_cast<char>(code >= 128 ? 128 + code % 64 : code);
  }
  return text;
}

std::string takeHostField(const HostField& field, std::string_view& data) {
  if (field.prefix == 0) {
    requireOfBcp(field.type == "SQLCHAR", field.type + " with no prefix");
    const std::string_view value = takeBytes(data, data.find(field.terminator));
    takeBytes(data, field.terminator.size());
    return std::string(value.empty() ? kNull : value);
  }
  const std::string_view prefix = takeBytes(data, field.prefix);
  if (prefix == std::string(field.prefix, '\xFF')) return std::string(kNull);
  const std::string_view value = takeBytes(data, intelNumber(prefix));
  requireOfBcp(field.longest == 0 || value.size() <= field.longest, "too long a value in " + field.name);
  if (field.type == "SQLNCHAR") return wideAsUtf8(value);
  requireOfBcp(field.type == "SQLBINARY", "the type " + field.type);
  std::ostringstream hex;
  hex << std::hex << std::uppercase << std::setfill('0');
  for (const char byte : value) hex << std::setw(2) << unsigned{static_cast<unsigned char>(byte)};
  return hex.str();
}

}  // namespace

QueryResult decodeBcpFile(const FilePath& formatFile, const FilePath& dataFile) {
  const std::vector<HostField> fields = readHostFields(formatFile);
  requireOfBcp(!fields.empty(), "no fields");
  QueryResult result;
  for (const HostField& field : fields) result.columns.push_back(field.name);
  const std::string contents = readFile(dataFile);
  for (std::string_view data = contents; !data.empty();) {
    TextRow& row = result.rows.emplace_back();
    for (const HostField& field : fields) row.push_back(takeHostField(field, data));
  }
  return result;
}

}  // namespace tf::test
