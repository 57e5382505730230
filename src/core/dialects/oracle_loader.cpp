// SQL*Loader's fixed-length records and their control file.

#include <algorithm>
#include <bit>

#include "core/base/error.h"
#include "core/base/text.h"
#include "core/dialects/record_formats.h"
#include "core/values/charset.h"
#include "core/values/codec.h"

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
  // Its value may be all blanks, so a byte ahead of it tells it from NULL.
  bool flagged = false;
  std::size_t offset = 0;
};

// Roman-8 holds the text of every column, unless a rule brings in other characters. A guard lists the characters as
// TurboFerry reads them, and Oracle's own table for Roman-8 need not give the same ones.
bool needsUtf8(const Table& table) {
  return std::ranges::any_of(table.columns, [](const Column& column) {
    const Conversion& conversion = column.stored.encoding.conversion;
    return column.type.kind == SqlKind::Text &&
           (column.isGuarded || !conversion.charset.empty() ||
            std::ranges::any_of(conversion.clean, [](const CleanRange& range) { return range.with.size() > 1; }));
  });
}

// Packed numbers and printed values are never all blanks.
bool mayBeAllBlanks(const Column& column, const Field& field) {
  return column.type.kind == SqlKind::Text || field.type.starts_with("RAW") || field.type.starts_with("INTEGER(");
}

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
  const std::size_t scale = column.type.scale;
  if (asText) return {0, decimalTextLength(column.type), scale > 0 ? "DECIMAL EXTERNAL" : "INTEGER EXTERNAL"};
  if (!column.showsField()) return binaryInteger(Storage::Signed, 4);
  if (scale == 0 && (stored.storage == Storage::Signed || stored.storage == Storage::Unsigned))
    return binaryInteger(stored.storage, stored.bytes());
  return encoded(
      {.storage = Storage::Packed, .nibbles = digits + 1, .conversion = {.scale = static_cast<std::uint8_t>(scale)}},
      fmt::format("DECIMAL({}, {})", digits, scale));
}

Field characters(std::size_t bytes) { return {0, bytes, fmt::format("CHAR({})", bytes)}; }

Field fieldFor(const Column& column, bool asText, bool inUtf8) {
  const std::size_t length = column.type.length;
  switch (column.type.kind) {
    case SqlKind::Text:
      if (inUtf8) return characters(length * Charset::kMaxUtf8Bytes);
      return encoded({Storage::Text, 2 * length}, fmt::format("CHAR({})", length));
    case SqlKind::DecimalText: return characters(decimalTextLength(column.type));
    case SqlKind::Date: return {0, length, R"(DATE "YYYY-MM-DD")"};
    case SqlKind::Timestamp: return {0, length, R"(TIMESTAMP "YYYY-MM-DD HH24:MI:SS.FF6")"};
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
      : name_(std::move(name)), table_(table), file_(std::move(file)), inUtf8_(needsUtf8(table)) {
    for (const ColumnIndex column : table.columnsWith(ColumnRole::Place)) addField(column);
    for (ColumnIndex i = 0; i < table.columns.size(); ++i) {
      if (table.columns[i].showsField() || table.columns[i].role == ColumnRole::Support) addField(i);
    }
    for (const ColumnIndex column : table.columnsWith(ColumnRole::Sequence)) addField(column);
    if (file_.asText) ++recordBytes_;
  }

  // NULL is left as blanks.
  void encode(Row row, std::string& out) override {
    out.append(recordBytes_, ' ');
    if (file_.asText) out.back() = '\n';
    const MutableBytes record(reinterpret_cast<std::uint8_t*>(out.data() + out.size() - recordBytes_), recordBytes_);
    for (const Field& field : fields_) {
      const Cell& cell = row[field.column];
      if (cell.isNull()) continue;
      if (field.flagged) record[field.offset - 1] = '=';
      if (!store(field, cell, record.subspan(field.offset, field.width))) {
        throw outputError("{}: {} does not fit its field in {}", table_.columns[field.column].name, describe(cell),
                          file_.dataName);
      }
    }
  }

  [[nodiscard]] std::string controlFile() const override {
    std::vector<std::string> lines;
    for (const Field& field : fields_) lines.push_back(describeField(field));
    return fmt::format(
        "LOAD DATA\nCHARACTERSET {}\nBYTEORDER BIG ENDIAN\n{}INFILE '{}' \"fix {}\"\n{}\n"
        "PRESERVE BLANKS\nINTO TABLE {} (\n{}\n)\n",
        inUtf8_ ? "AL32UTF8" : "WE8ROMAN8", inUtf8_ ? "BYTEORDERMARK NOCHECK\n" : "", file_.dataName, recordBytes_,
        table_.kind == TableKind::Support ? "APPEND" : "TRUNCATE", name_, join(lines, ",\n"));
  }

 private:
  void addField(ColumnIndex index) {
    const Column& column = table_.columns[index];
    Field& field = fields_.emplace_back(fieldFor(column, file_.asText, inUtf8_));
    field.column = index;
    field.flagged = column.nullable && mayBeAllBlanks(column, field);
    field.offset = recordBytes_ + (field.flagged ? 1 : 0);
    recordBytes_ = field.offset + field.width;
  }

  bool store(const Field& field, const Cell& cell, MutableBytes bytes) {
    if (field.codec) return field.codec->encode(cell, Style::Plain, bytes) != Fit::Impossible;
    text_.clear();
    if (field.counted) {
      text_ = fmt::format("{:0{}}{}", cell.bytes().size(), kLengthDigits, cell.text());
    } else {
      appendPlain(cell, text_);
    }
    // The mask needs the fraction that a whole second leaves out.
    if (table_.columns[field.column].type.kind == SqlKind::Timestamp && text_.size() < bytes.size()) text_ += ".000000";
    if (text_.size() <= bytes.size()) copyBytes(asBytes(text_), bytes);
    return text_.size() <= bytes.size();
  }

  [[nodiscard]] std::string describeField(const Field& field) const {
    const Column& column = table_.columns[field.column];
    const std::string span = fmt::format("({:04}:{:04})", field.offset + 1, field.offset + field.width);
    std::string line = fmt::format("{:30} POSITION{} {}", plsqlName(column.name),
                                   field.counted ? fmt::format("({:04})", field.offset + 1) : span, field.type);
    if (column.nullable)
      line += fmt::format(" NULLIF {}=BLANKS", field.flagged ? fmt::format("({0:04}:{0:04})", field.offset) : span);
    const std::string bound = replaceAll(plsqlName(column.name), "\"", "\\\"");
    if (column.type.kind == SqlKind::Text) {
      line += fmt::format(" \"NVL(RTRIM(:{}), {})\"", bound,
                          column.nullable ? fmt::format("SUBSTR(:{}, 1, 1)", bound) : "' '");
    }
    if (column.type.kind == SqlKind::DecimalText) line += fmt::format(" \"RTRIM(:{})\"", bound);
    return line;
  }

  std::string name_;
  const Table& table_;
  LoadFile file_;
  bool inUtf8_;
  std::vector<Field> fields_;
  std::size_t recordBytes_ = 0;
  std::string text_;
};

}  // namespace

std::unique_ptr<RecordFormat> makeSqlLoaderFormat(const std::string& qualifiedName, const Table& table,
                                                  const LoadFile& file) {
  return std::make_unique<SqlLoaderFormat>(qualifiedName, table, file);
}

std::string plsqlName(const std::string& name) {
  constexpr std::string_view kWords =
      " CASE CLUSTERS COLAUTH COLUMNS CRASH ELSIF EXCEPTION IF INDEXES SUBTYPE TABAUTH VIEWS WHEN ";
  return kWords.find(" " + name + " ") == std::string_view::npos ? name : '"' + name + '"';
}

}  // namespace tf
