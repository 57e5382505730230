#include "dialects/oracle_loader.h"

#include <algorithm>
#include <bit>

#include "base/error.h"
#include "base/text.h"
#include "dialects/tabbed_format.h"
#include "values/codec.h"

namespace tf {
namespace {

constexpr std::size_t kRealWidth = 24;
constexpr std::size_t kLengthDigits = 5;

struct Field {
  ColumnIndex column = 0;
  std::size_t width = 0;
  std::string type;
  // Without one, the value is written as plain text.
  std::unique_ptr<Codec> codec;
  // Its length goes ahead of it, in digits.
  bool counted = false;
  std::size_t offset = 0;
};

Field encoded(const Encoding& encoding, std::string type) {
  return {0, encoding.bytes(), std::move(type), makeCodec(encoding)};
}

Field binaryInteger(Storage storage, std::size_t bytes) {
  const std::size_t width = std::bit_ceil(bytes);
  return encoded({storage, 2 * width},
                 fmt::format("INTEGER({}){}", width, storage == Storage::Unsigned ? " UNSIGNED" : ""));
}

// Oracle's zoned signs are not HP's, so zoned numbers are packed too.
Field exactNumber(const Column& column, bool asText) {
  const Encoding& stored = column.stored.encoding;
  const std::size_t digits = column.type.length;
  if (asText) return {0, digits + 1, "INTEGER EXTERNAL"};
  if (column.role != ColumnRole::Data) return binaryInteger(Storage::Signed, 4);
  if (stored.storage == Storage::Signed || stored.storage == Storage::Unsigned)
    return binaryInteger(stored.storage, stored.bytes());
  return encoded({Storage::Packed, digits + 1}, fmt::format("DECIMAL({}, 0)", digits));
}

Field fieldFor(const Column& column, bool asText) {
  const std::size_t length = column.type.length;
  switch (column.type.kind) {
    case SqlKind::Text: return encoded({Storage::Text, 2 * length}, fmt::format("CHAR({})", length));
    case SqlKind::DecimalText: return {0, length + 1, fmt::format("CHAR({})", length + 1)};
    case SqlKind::Single:
    case SqlKind::Double: return {0, kRealWidth, "FLOAT EXTERNAL"};
    case SqlKind::Binary: break;
    default: return exactNumber(column, asText);
  }
  if (column.role == ColumnRole::Support) {
    return {0, kLengthDigits + length, fmt::format("VARRAWC({}, {})", kLengthDigits, length), nullptr, true};
  }
  // Hex digits become bytes only on their way into a RAW column.
  if (asText && length <= kLongestRaw) return {0, 2 * length, fmt::format("CHAR({})", 2 * length)};
  return encoded({Storage::Binary, 2 * length}, fmt::format("RAW({})", length));
}

class SqlLoaderFormat final : public RecordFormat {
 public:
  SqlLoaderFormat(std::string name, const Table& table, LoadFile file)
      : name_(std::move(name)), table_(table), file_(std::move(file)) {
    for (const ColumnRole role : {ColumnRole::Place, ColumnRole::Data, ColumnRole::Support, ColumnRole::Sequence}) {
      for (const ColumnIndex column : table.columnsWith(role)) {
        Field& field = fields_.emplace_back(fieldFor(table.columns[column], file_.asText));
        field.column = column;
        field.offset = recordBytes_;
        recordBytes_ += field.width;
      }
    }
    if (file_.asText) ++recordBytes_;
  }

  // NULL is left as blanks.
  void encode(Row row, std::string& out) override {
    out.append(recordBytes_, ' ');
    if (file_.asText) out.back() = '\n';
    const MutableBytes record(reinterpret_cast<std::uint8_t*>(out.data() + out.size() - recordBytes_), recordBytes_);
    for (const Field& field : fields_) {
      const Cell& cell = row[field.column];
      if (!cell.isNull() && !store(field, cell, record.subspan(field.offset, field.width))) {
        throw outputError("{}: {} does not fit its field in {}", table_.columns[field.column].name, describe(cell),
                          file_.dataName);
      }
    }
  }

  [[nodiscard]] std::string controlFile() const override {
    std::vector<std::string> lines;
    for (const Field& field : fields_) lines.push_back(describeField(field));
    return fmt::format(
        "LOAD DATA\nCHARACTERSET WE8ROMAN8\nBYTEORDER BIG ENDIAN\nINFILE '{}' \"fix {}\"\n{}\n"
        "PRESERVE BLANKS\nINTO TABLE {} (\n{}\n)\n",
        file_.dataName, recordBytes_, table_.kind == TableKind::Support ? "APPEND" : "TRUNCATE", name_,
        join(lines, ",\n"));
  }

 private:
  bool store(const Field& field, const Cell& cell, MutableBytes bytes) {
    if (field.codec) return field.codec->encode(cell, Style::Plain, bytes) != Fit::Impossible;
    text_.clear();
    if (field.counted) {
      text_ = fmt::format("{:0{}}{}", cell.bytes().size(), kLengthDigits, cell.text());
    } else {
      appendPlain(cell, text_);
    }
    if (text_.size() <= bytes.size()) copyBytes(asBytes(text_), bytes);
    return text_.size() <= bytes.size();
  }

  [[nodiscard]] std::string describeField(const Field& field) const {
    const Column& column = table_.columns[field.column];
    const std::string span = fmt::format("({:04}:{:04})", field.offset + 1, field.offset + field.width);
    std::string line = fmt::format("{:30} POSITION{} {}", column.name,
                                   field.counted ? fmt::format("({:04})", field.offset + 1) : span, field.type);
    if (column.nullable) line += fmt::format(" NULLIF {}=BLANKS", span);
    if (column.type.kind == SqlKind::Text) line += fmt::format(" \"NVL(RTRIM(:{}), ' ')\"", column.name);
    if (column.type.kind == SqlKind::DecimalText) line += fmt::format(" \"RTRIM(:{})\"", column.name);
    return line;
  }

  std::string name_;
  const Table& table_;
  LoadFile file_;
  std::vector<Field> fields_;
  std::size_t recordBytes_ = 0;
  std::string text_;
};

}  // namespace

std::unique_ptr<RecordFormat> makeSqlLoaderFormat(const std::string& qualifiedName, const Table& table,
                                                  const LoadFile& file) {
  return std::make_unique<SqlLoaderFormat>(qualifiedName, table, file);
}

}  // namespace tf
