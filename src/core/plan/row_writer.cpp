#include "core/plan/row_writer.h"

namespace tf {
namespace {

class BufferedBatch final : public RowWriter {
 public:
  explicit BufferedBatch(RowWriter& destination) : destination_(destination) {}
  void write(Row row) override { rows_.add(row); }
  void finish() override {
    destination_.writeAll(rows_);
    rows_.clear();
  }

 private:
  RowWriter& destination_;
  RowBuffer rows_;
};

}  // namespace

void RowBuffer::add(Row row) {
  width_ = row.size();
  cells_.insert(cells_.end(), row.begin(), row.end());
  for (const Cell& cell : row) {
    const std::string_view text = cell.text();
    if (text.empty()) continue;
    if (textBytes_ + text.size() > text_.size()) text_.resize(2 * (textBytes_ + text.size()));
    std::memcpy(&text_[textBytes_], text.data(), text.size());
    textBytes_ += text.size();
  }
}

std::span<const Cell> RowBuffer::cells() {
  const char* text = text_.data();
  for (Cell& cell : cells_) {
    cell = cell.movedTo(text);
    text += cell.text().size();
  }
  return cells_;
}

void RowBuffer::clear() {
  cells_.clear();
  textBytes_ = 0;
}

void RowWriter::writeAll(RowBuffer& rows) {
  for (Row rest = rows.cells(); !rest.empty(); rest = rest.subspan(rows.width())) write(rest.first(rows.width()));
}

std::unique_ptr<RowWriter> RowWriter::batch() { return std::make_unique<BufferedBatch>(*this); }

}  // namespace tf
