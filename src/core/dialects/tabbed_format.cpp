// Tab-separated UTF-8 with backslash escapes and \N for NULL, as COPY and LOAD DATA both read it.
#include <algorithm>
#include <charconv>

#include "core/dialects/record_formats.h"

namespace tf {
namespace {

bool needsEscape(char c) { return c == '\\' || c == '\t' || c == '\n' || c == '\r'; }

void appendEscaped(std::string_view text, std::string& out) {
  while (true) {
    const auto* special = std::find_if(text.begin(), text.end(), needsEscape);
    out.append(text.begin(), special);
    if (special == text.end()) return;
    out += '\\';
    out += "\\tnr"[std::string_view("\\\t\n\r").find(*special)];
    text = {special + 1, text.end()};
  }
}

class TabbedFormat final : public RecordFormat {
 public:
  TabbedFormat(std::string controlFile, std::string binaryPrefix)
      : controlFile_(std::move(controlFile)), binaryPrefix_(std::move(binaryPrefix)) {}

  void encode(Row row, std::string& out) override {
    for (const Cell& cell : row) {
      if (cell.isNull()) out += "\\N";
      if (cell.kind() == Cell::Kind::Binary) out += binaryPrefix_;
      if (cell.kind() == Cell::Kind::Text) {
        appendEscaped(cell.text(), out);
      } else {
        appendPlain(cell, out);
      }
      out += '\t';
    }
    out.back() = '\n';
  }

  [[nodiscard]] std::string controlFile() const override { return controlFile_; }

 private:
  std::string controlFile_;
  std::string binaryPrefix_;
};

}  // namespace

std::unique_ptr<RecordFormat> makeTabbedFormat(std::string controlFile, std::string binaryPrefix) {
  return std::make_unique<TabbedFormat>(std::move(controlFile), std::move(binaryPrefix));
}

void appendPlain(const Cell& cell, std::string& out) {
  std::array<char, 32> digits{};
  switch (cell.kind()) {
    case Cell::Kind::Integer:
      out.append(digits.data(), std::to_chars(digits.begin(), digits.end(), cell.integer()).ptr);
      break;
    case Cell::Kind::Real:
      // Without an exponent, a large whole number would be read as a decimal and could overflow.
      out.append(digits.data(),
                 std::to_chars(digits.begin(), digits.end(), cell.real(), std::chars_format::scientific).ptr);
      break;
    case Cell::Kind::Text: out += cell.text(); break;
    case Cell::Kind::Binary: out += toHex(cell.bytes()); break;
    case Cell::Kind::Null: break;
  }
}

}  // namespace tf
