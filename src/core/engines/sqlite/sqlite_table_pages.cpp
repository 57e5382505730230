#include "core/engines/sqlite/sqlite_table_pages.h"

#include <cmath>

#include "core/base/error.h"

namespace tf {
namespace {

// Thrown where the page's number is not known.
struct PageDamage : std::exception {};
[[noreturn, gnu::noinline]] void foundDamage() { throw PageDamage(); }

// Every byte of a page is read through this, which never leaves its span.
class PageBytes {
 public:
  explicit PageBytes(Bytes bytes) : rest_(bytes) {}

  [[gnu::always_inline]] Bytes take(std::uint64_t count) {
    if (count > rest_.size()) foundDamage();
    const Bytes taken = rest_.first(count);
    rest_ = rest_.subspan(count);
    return taken;
  }

  [[nodiscard]] bool isSpent() const { return rest_.empty(); }

  PageNumber takePageNumber() { return PageNumber{load32(take(sqlite_page::kNumberBytes), 0)}; }

  // Seven bits to a byte, and eight in the ninth.
  [[gnu::always_inline]] std::uint64_t takeVarint() {
    const std::uint8_t first = take(1)[0];
    if (first < 0x80) [[likely]]
      return first;
    std::uint64_t value = first & 0x7F;
    for (int i = 1; i < 8; ++i) {
      const std::uint8_t byte = take(1)[0];
      value = value << 7 | (byte & 0x7F);
      if (byte < 0x80) return value;
    }
    return value << 8 | take(1)[0];
  }

  Cell takeValue(std::uint64_t serialType) {
    static constexpr std::array<std::uint8_t, 7> kIntegerBytes{0, 1, 2, 3, 4, 6, 8};
    if (serialType >= 12) {
      const Bytes bytes = take((serialType - 12) / 2);
      return serialType % 2 == 0 ? Cell::ofBinary(bytes) : Cell::ofText(asText(bytes));
    }
    if (serialType == 0) return {};
    if (serialType < kIntegerBytes.size()) {
      const Bytes bytes = take(kIntegerBytes[serialType]);
      const std::size_t spare = 64 - 8 * bytes.size();
      return Cell::ofInteger(static_cast<std::int64_t>(loadBigEndian(bytes) << spare) >> spare);
    }
    if (serialType == 8 || serialType == 9) return Cell::ofInteger(serialType == 9 ? 1 : 0);
    if (serialType != 7) foundDamage();
    const auto real = std::bit_cast<double>(loadBigEndian(take(sizeof(double))));
    return std::isnan(real) ? Cell() : Cell::ofReal(real);
  }

 private:
  Bytes rest_;
};

class TablePages final : public RowReader {
 public:
  TablePages(PageStore store, PageNumber root, const Table& table, SequenceBounds bounds, RowsByQuery query)
      : store_(std::move(store)),
        query_(std::move(query)),
        table_(table),
        root_(root),
        bounds_(bounds),
        rowIdColumn_(table.sequenceColumn()),
        row_(table.columns.size()) {
    for (ColumnIndex i = 0; i < row_.size(); ++i) {
      if (sqliteDialect().typeName(table.columns[i].type) == "REAL") realColumns_.push_back(i);
    }
  }

  bool next() override {
    if (queried_) return queried_->next();
    try {
      if (path_.empty()) enter(root_);
      return findRow() || (queried_ && queried_->next());
    } catch (const PageDamage&) {
      throw outputError("{}: {} is damaged at or below page {}; PRAGMA integrity_check tells more", store_.description,
                        table_.name, path_[std::max<std::size_t>(depth_, 1) - 1].number);
    }
  }

  [[nodiscard]] Row row() const override { return queried_ ? queried_->row() : Row(row_); }

 private:
  struct Visit {
    PageNumber number{};
    ByteBuffer page;
    bool isLeaf = false;
    std::size_t cells = 0;
    std::size_t next = 0;
  };

  void load(PageNumber number, ByteBuffer& page) const {
    if (raw(number) < 2 || number > store_.last) foundDamage();
    page.resize(store_.usableBytes);
    store_.read(number, page);
  }

  void enter(PageNumber number) {
    if (depth_ == sqlite_page::kMostLevels) foundDamage();
    if (depth_ == path_.size()) path_.push_back({number});
    Visit& visit = path_[depth_];
    load(number, visit.page);
    ++depth_;
    visit.number = number;
    visit.isLeaf = visit.page[0] == sqlite_page::kTableLeaf;
    visit.cells = load16(visit.page, sqlite_page::kCellCountAt);
    visit.next = 0;
    // A tree whose pages are shared would otherwise have no end.
    if (++pagesSeen_ > raw(store_.last) || (!visit.isLeaf && visit.page[0] != sqlite_page::kTableInterior) ||
        sqlite_page::cellPointerAt(visit.isLeaf, visit.cells) > visit.page.size())
      foundDamage();
  }

  static PageBytes nextCellOf(Visit& visit) {
    PageBytes cell(visit.page);
    cell.take(load16(visit.page, sqlite_page::cellPointerAt(visit.isLeaf, visit.next++)));
    return cell;
  }

  [[nodiscard]] bool isTooEarly(SequenceNumber rowId) const { return bounds_.after && rowId <= *bounds_.after; }

  bool findRow() {
    while (depth_ > 0) {
      Visit& visit = path_[depth_ - 1];
      if (visit.next < visit.cells) {
        if (!visit.isLeaf) {
          followCell(nextCellOf(visit));
        } else if (readCell(nextCellOf(visit))) {
          return true;
        }
      } else if (!visit.isLeaf && visit.next++ == visit.cells) {
        enter(PageNumber{load32(visit.page, sqlite_page::kLastChildAt)});
      } else {
        --depth_;
      }
    }
    return false;
  }

  // No row below the cell has a higher id than the cell's.
  void followCell(PageBytes cell) {
    const PageNumber child = cell.takePageNumber();
    if (!isTooEarly(static_cast<SequenceNumber>(cell.takeVarint()))) enter(child);
  }

  bool readCell(PageBytes cell) {
    const std::uint64_t payloadBytes = cell.takeVarint();
    const auto rowId = static_cast<SequenceNumber>(cell.takeVarint());
    if (previous_ && rowId <= *previous_) foundDamage();
    previous_ = rowId;
    if (bounds_.upTo && rowId > *bounds_.upTo) depth_ = 0;
    if (depth_ == 0 || isTooEarly(rowId)) return false;
    if (!readRecord(payloadBytes <= mostInLeaf() ? cell.take(payloadBytes) : gatherOverflow(cell, payloadBytes))) {
      depth_ = 0;
      queried_ = query_(bounds_);
      return false;
    }
    bounds_.after = rowId;
    row_[rowIdColumn_] = Cell::ofInteger(raw(rowId));
    return true;
  }

  [[nodiscard]] std::size_t mostInLeaf() const { return store_.usableBytes - 35; }

  // The leaf keeps what would not fill an overflow page, if it has room for that.
  Bytes gatherOverflow(PageBytes cell, std::uint64_t payloadBytes) {
    const std::size_t perPage = store_.usableBytes - sqlite_page::kNumberBytes;
    const std::size_t least = (store_.usableBytes - 12) * 32 / 255 - 23;
    const std::size_t remainder = least + (payloadBytes - least) % perPage;
    payload_ = copyOf(cell.take(remainder <= mostInLeaf() ? remainder : least));
    for (PageNumber number = cell.takePageNumber(); payload_.size() < payloadBytes;) {
      if (++pagesSeen_ > raw(store_.last)) foundDamage();
      load(number, overflow_);
      PageBytes page(overflow_);
      number = page.takePageNumber();
      const Bytes more = page.take(std::min<std::uint64_t>(perPage, payloadBytes - payload_.size()));
      payload_.insert(payload_.end(), more.begin(), more.end());
    }
    return payload_;
  }

  // False for a sound record that ends early, as ALTER TABLE ADD COLUMN leaves it.
  bool readRecord(Bytes payload) {
    PageBytes values(payload);
    PageBytes types(values.take(PageBytes(payload).takeVarint()));
    types.takeVarint();
    for (Cell& cell : row_) {
      if (types.isSpent() && values.isSpent() && &cell != row_.data()) return false;
      cell = values.takeValue(types.takeVarint());
    }
    // A whole number is stored as an integer.
    for (const ColumnIndex i : realColumns_) {
      if (row_[i].kind() == Cell::Kind::Integer) row_[i] = Cell::ofReal(static_cast<double>(row_[i].integer()));
    }
    return true;
  }

  PageStore store_;
  RowsByQuery query_;
  std::unique_ptr<RowReader> queried_;
  const Table& table_;
  PageNumber root_;
  SequenceBounds bounds_;
  ColumnIndex rowIdColumn_;
  std::vector<ColumnIndex> realColumns_;
  // From the root. Those beyond the depth only lend their buffers.
  std::vector<Visit> path_;
  std::size_t depth_ = 0;
  std::uint64_t pagesSeen_ = 0;
  std::optional<SequenceNumber> previous_;
  ByteBuffer payload_;
  ByteBuffer overflow_;
  std::vector<Cell> row_;
};

}  // namespace

std::unique_ptr<RowReader> readTablePages(PageStore store, PageNumber root, const Table& table, SequenceBounds bounds,
                                          RowsByQuery query) {
  return std::make_unique<TablePages>(std::move(store), root, table, bounds, std::move(query));
}

}  // namespace tf
