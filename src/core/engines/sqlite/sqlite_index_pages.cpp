#include "core/engines/sqlite/sqlite_index_pages.h"

#include <bit>
#include <utility>

#include "core/base/numbers.h"

namespace tf {
namespace {

// SQLite never uses the page that holds this byte, which it locks.
constexpr std::size_t kLockByte = std::size_t{1} << 30;

// For numbers below 2^14, which is all that an entry within one page needs.
std::uint8_t* putVarint(std::uint8_t* out, std::size_t value) {
  if (value >= 0x80) *out++ = static_cast<std::uint8_t>(0x80 | value >> 7);
  *out++ = value & 0x7F;
  return out;
}

struct SerialType {
  std::size_t code;
  std::size_t bytes;
};

SerialType serialTypeOf(const Cell& cell) {
  if (cell.borrows()) return {2 * cell.text().size() + (cell.kind() == Cell::Kind::Text ? 13 : 12), cell.text().size()};
  const std::int64_t value = cell.integer();
  if (value == 0 || value == 1) return {static_cast<std::size_t>(8 + value), 0};
  const std::size_t bytes = std::bit_width(static_cast<std::uint64_t>(value < 0 ? ~value : value)) / 8 + 1;
  return bytes <= 4 ? SerialType{bytes, bytes} : bytes <= 6 ? SerialType{5, 6} : SerialType{6, 8};
}

}  // namespace

IndexPages::IndexPages(std::size_t pageBytes, PageNumber first, PageSink sink)
    : pageBytes_(pageBytes), next_(first), sink_(std::move(sink)), payload_(pageBytes) {
  // A level must stay in place while those above it are added.
  levels_.reserve(sqlite_page::kMostLevels);
  levels_.push_back({ByteBuffer(pageBytes), 0, pageBytes});
}

void IndexPages::add(Row entry) {
  std::array<SerialType, 3> types{};
  std::uint8_t* out = payload_.data() + 1;
  for (std::size_t i = 0; i < entry.size(); ++i) out = putVarint(out, (types.at(i) = serialTypeOf(entry[i])).code);
  payload_[0] = static_cast<std::uint8_t>(out - payload_.data());
  for (std::size_t i = 0; i < entry.size(); out += types[i++].bytes) {
    if (entry[i].borrows()) {
      copyBytes(entry[i].bytes(), {out, types[i].bytes});
    } else {
      storeBigEndian({out, types[i].bytes}, entry[i].integer());
    }
  }
  addAt(0, {}, {payload_.data(), out});
}

void IndexPages::addAt(std::size_t height, PageNumber child, Bytes payload) {
  if (height == levels_.size()) levels_.push_back({ByteBuffer(pageBytes_), 0, pageBytes_});
  Level& level = levels_[height];
  if (!level.held.empty()) {
    closeAndPromote(height, level.heldChild, level.held);
    level.held.clear();
  }
  if (tryToPlace(height, child, payload)) return;
  level.held = copyOf(payload);
  level.heldChild = child;
}

bool IndexPages::tryToPlace(std::size_t height, PageNumber child, Bytes payload) {
  Level& level = levels_[height];
  const std::size_t childBytes = height == 0 ? 0 : sqlite_page::kNumberBytes;
  const std::size_t cellBytes = childBytes + (payload.size() < 0x80 ? 1 : 2) + payload.size();
  const std::size_t pointerAt = sqlite_page::cellPointerAt(height == 0, level.cells);
  // A full leaf would have to split for the first entry that a program adds.
  const std::size_t spare = height == 0 ? pageBytes_ / 32 : 0;
  if (pointerAt + 2 + cellBytes + spare > level.contentStart) return false;
  level.contentStart -= cellBytes;
  ++level.cells;
  store16(level.page, pointerAt, level.contentStart);
  if (height > 0) store32(level.page, level.contentStart, raw(child));
  copyBytes(payload, {putVarint(&level.page[level.contentStart + childBytes], payload.size()), payload.size()});
  return true;
}

void IndexPages::closeAndPromote(std::size_t height, PageNumber lastChild, Bytes separator) {
  addAt(height + 1, close(height, lastChild), separator);
}

PageNumber IndexPages::close(std::size_t height, PageNumber lastChild) {
  Level& level = levels_[height];
  const auto gap = sqlite_page::cellPointerAt(height == 0, level.cells);
  fillBytes(MutableBytes(level.page).subspan(gap, level.contentStart - gap), 0);
  level.page[0] = height == 0 ? sqlite_page::kIndexLeaf : sqlite_page::kIndexInterior;
  store16(level.page, sqlite_page::kCellCountAt, level.cells);
  store16(level.page, sqlite_page::kContentStartAt, level.contentStart);
  if (height > 0) store32(level.page, sqlite_page::kLastChildAt, raw(lastChild));
  if (indexOf(next_) == kLockByte / pageBytes_) next_ = PageNumber{raw(next_) + 1};
  sink_(next_, level.page);
  level.cells = 0;
  level.contentStart = pageBytes_;
  return std::exchange(next_, PageNumber{raw(next_) + 1});
}

PageNumber IndexPages::finish() {
  PageNumber last{};
  for (std::size_t height = 0; height < levels_.size(); ++height) {
    Level& level = levels_[height];
    if (!level.held.empty()) {
      // No page may be empty, so the last entry that fitted becomes the separator, and the held one starts a page.
      const std::size_t end = load16(level.page, sqlite_page::cellPointerAt(height == 0, --level.cells - 1));
      const std::size_t lengthAt = level.contentStart + (height == 0 ? 0 : sqlite_page::kNumberBytes);
      const PageNumber child{height == 0 ? 0 : load32(level.page, level.contentStart)};
      const ByteBuffer separator(&level.page[lengthAt + (level.page[lengthAt] < 0x80 ? 1 : 2)], &level.page[end]);
      level.contentStart = end;
      closeAndPromote(height, child, separator);
      tryToPlace(height, level.heldChild, level.held);
    }
    last = close(height, last);
  }
  return last;
}

}  // namespace tf
