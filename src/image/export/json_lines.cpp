// One JSON object for each entry, written directly: a tree for each row would be slow, and would round long numbers.
#include "image/export/shown_values.h"

namespace tf {
namespace {

// A reader that holds every number as a double keeps this many.
constexpr std::size_t kDigitsInDouble = 15;

class JsonLines final : public LineFormat {
 public:
  JsonLines(const Table& table, const ExportOptions& options)
      : table_(table), options_(options), values_(table, options, tally()), openings_(table.columns.size()) {
    for (const ColumnIndex i : values_.columns()) {
      openings_[i] = i == values_.columns().front() ? "{" : ",";
      appendJsonString(table.columns[i].name, openings_[i]);
      openings_[i] += ':';
    }
  }

  bool carries(const SqlRow& row) override { return values_.canShow(row); }

  void append(const StoredEntry& entry, std::string& line) override {
    values_.read(entry);
    for (const ColumnIndex i : values_.columns()) {
      line += openings_[i];
      const ShownValue value = values_.show(i);
      if (value.kind == ShownKind::Null) {
        line += "null";
      } else if (value.kind == ShownKind::Real || (value.kind == ShownKind::Exact && !isQuoted(table_.columns[i]))) {
        line += value.text;
      } else {
        appendJsonString(value.text, line);
      }
    }
    line += '}';
  }

 private:
  [[nodiscard]] bool isQuoted(const Column& column) const {
    return options_.quoteLongNumbers && column.showsField() && column.type.length > kDigitsInDouble;
  }

  const Table& table_;
  const ExportOptions& options_;
  ShownValues values_;
  // What comes ahead of each column's value.
  std::vector<std::string> openings_;
};

}  // namespace

std::unique_ptr<LineFormat> jsonLines(const Table& table, const ExportOptions& options) {
  return std::make_unique<JsonLines>(table, options);
}

}  // namespace tf
