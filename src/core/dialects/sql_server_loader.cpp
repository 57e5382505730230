// Data files and non-XML format files for bcp.

#include <fmt/core.h>

#include <bit>

#include "core/dialects/record_formats.h"

namespace tf {
namespace {

// bcp has no quoting, and on Linux no code page option. So text is UTF-16, and text and bytes follow their length.
// Numbers are digits with a terminator.
struct BcpField {
  std::string_view hostType = "SQLCHAR";
  std::size_t prefixBytes = 0;
  std::size_t longest = 0;
};

BcpField bcpFieldFor(const SqlType& type) {
  if (type.kind == SqlKind::Text) return {"SQLNCHAR", 2, 2 * type.length};
  if (type.kind != SqlKind::Binary) return {};
  return type.length <= kLongestVarbinary ? BcpField{"SQLBINARY", 2, type.length} : BcpField{"SQLBINARY", 8, 0};
}

void appendLowByteFirst(std::uint64_t value, std::size_t bytes, std::string& out) {
  for (std::size_t i = 0; i < bytes; ++i) out += static_cast<char>(value >> (8 * i));
}

// Cells hold valid UTF-8, and no character of a one-byte character set needs a surrogate pair.
void appendUtf16(std::string_view text, std::string& out) {
  for (std::size_t at = 0; at < text.size();) {
    const auto lead = static_cast<unsigned char>(text[at++]);
    const int length = std::countl_one(lead);
    unsigned code = lead & (0x7FU >> length);
    for (int i = 1; i < length && at < text.size(); ++i)
      code = (code << 6U) | (static_cast<unsigned char>(text[at++]) & 0x3FU);
    appendLowByteFirst(code, 2, out);
  }
}

class BcpFormat final : public RecordFormat {
 public:
  explicit BcpFormat(const Table& table) : table_(table) {
    for (const Column& column : table.columns) fields_.push_back(bcpFieldFor(column.type));
  }

  void encode(Row row, std::string& out) override {
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (fields_[i].prefixBytes > 0) {
        appendCounted(row[i], fields_[i].prefixBytes, out);
      } else {
        appendPlain(row[i], out);
        out += isLast(i) ? '\n' : '\t';
      }
    }
  }

  [[nodiscard]] std::string controlFile() const override {
    std::string text = fmt::format("14.0\n{}\n", fields_.size());
    for (std::size_t i = 0; i < fields_.size(); ++i) {
      const BcpField& field = fields_[i];
      const std::string_view terminator = isLast(i) ? R"("\n")" : R"("\t")";
      text +=
          fmt::format("{0:<5} {1:9} {2} {3:<5} {4:5} {0:<5} {5:24} \"\"\n", i + 1, field.hostType, field.prefixBytes,
                      field.longest, field.prefixBytes > 0 ? "\"\"" : terminator, table_.columns[i].name);
    }
    return text;
  }

 private:
  [[nodiscard]] bool isLast(std::size_t column) const { return column + 1 == fields_.size(); }

  // A length of -1 is NULL.
  void appendCounted(const Cell& cell, std::size_t prefixBytes, std::string& out) {
    value_.clear();
    if (cell.kind() == Cell::Kind::Text) appendUtf16(cell.text(), value_);
    if (cell.kind() == Cell::Kind::Binary) value_.assign(cell.bytes().begin(), cell.bytes().end());
    appendLowByteFirst(cell.isNull() ? UINT64_MAX : value_.size(), prefixBytes, out);
    out += value_;
  }

  const Table& table_;
  std::vector<BcpField> fields_;
  std::string value_;
};

}  // namespace

std::unique_ptr<RecordFormat> makeBcpFormat(const Table& table) { return std::make_unique<BcpFormat>(table); }

}  // namespace tf
