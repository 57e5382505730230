// Eloquence's text export: a field for each sub-item, numbers in decimal, and other bytes as they are stored.
#include <cmath>

#include "image/export/shown_values.h"

namespace tf {
namespace {

void appendEloquenceString(std::string_view bytes, std::string& line) {
  line += '"';
  for (const char c : bytes) {
    if (c < ' ' || c > '~') {
      line += fmt::format("\\{:03o}", static_cast<std::uint8_t>(c));
      continue;
    }
    if (c == '"' || c == '\\') line += '\\';
    line += c;
  }
  line += '"';
}

class EloquenceLines final : public LineFormat {
 public:
  EloquenceLines(const Model& model, const Set& set, const ExportOptions& options) : delimiter_(options.delimiter) {
    std::size_t nibble = 0;
    for (const ItemNumber number : set.fields) {
      const Item& item = model.item(number);
      for (std::size_t i = 0; i < item.count; ++i, nibble += item.subItemNibbles()) {
        fields_.push_back({item.name, item.encoding().storage, ColumnCodec({{}, nibble, item.encoding()})});
      }
    }
  }

  bool carries(const SqlRow& row) override { return tally().admitAsBytes(row); }

  void append(const StoredEntry& entry, std::string& line) override {
    for (Field& field : fields_) {
      if (&field != fields_.data()) line += delimiter_;
      const Bytes stored = field.codec.slice(entry.bytes);
      const std::string_view bytes = asText(stored);
      if (field.storage == Storage::Text) {
        appendEloquenceString(bytes.substr(0, bytes.find_last_not_of(' ') + 1), line);
      } else if (field.storage == Storage::Binary) {
        appendEloquenceString(bytes, line);
      } else {
        appendValue(field, stored, line);
      }
    }
  }

 private:
  struct Field {
    std::string_view item;
    Storage storage;
    ColumnCodec codec;
  };

  void appendValue(Field& field, Bytes stored, std::string& line) {
    const Reading reading = field.codec.read(stored);
    const Cell& cell = reading.cell;
    if (cell.isNull()) {
      line += '0';
      tally().add(field.item, ExportLoss::NoNumberAsZero);
    } else if (cell.kind() == Cell::Kind::Text) {
      line += cell.text();
    } else if (std::isinf(cell.real())) {
      // A number must start with a digit, a sign or a point.
      line += cell.real() < 0 ? "-inf" : "+inf";
    } else {
      appendNumber(cell, line);
      if (!field.codec.isUsual(reading, stored) && field.codec.explain(stored) == Departure::Rounded)
        tally().add(field.item, ExportLoss::Rounded);
    }
  }

  char delimiter_;
  std::vector<Field> fields_;
};

}  // namespace

std::unique_ptr<LineFormat> eloquenceLines(const Model& model, const Set& set, const ExportOptions& options) {
  return std::make_unique<EloquenceLines>(model, set, options);
}

}  // namespace tf
