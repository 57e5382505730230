// Lays out an index's B-tree from entries that are in order, as SQLite's documented file format has it. It knows no
// file.
#pragma once

#include <functional>
#include <vector>

#include "core/engines/sqlite/sqlite_page_format.h"
#include "core/values/cell.h"

namespace tf {

class IndexPages {
 public:
  using PageSink = std::function<void(PageNumber, Bytes)>;

  // The longest entry that needs no overflow page, which this class never writes.
  static std::size_t longestEntry(std::size_t pageBytes) { return (pageBytes - 12) * 64 / 255 - 23; }

  // Pages go to `sink` in the order of their numbers, from `first` on.
  IndexPages(std::size_t pageBytes, PageNumber first, PageSink sink);

  // The indexed columns, then the row id: at most three integers, texts or blobs.
  void add(Row entry);
  // Returns the root, which is the last page.
  PageNumber finish();

 private:
  // The page being filled at one height of the tree.
  struct Level {
    ByteBuffer page;
    std::size_t cells = 0;
    std::size_t contentStart = 0;
    // The entry that did not fit. It will separate this page from the next, provided that another entry follows.
    ByteBuffer held;
    PageNumber heldChild{};
  };

  void addAt(std::size_t height, PageNumber child, Bytes payload);
  bool tryToPlace(std::size_t height, PageNumber child, Bytes payload);
  void closeAndPromote(std::size_t height, PageNumber lastChild, Bytes separator);
  PageNumber close(std::size_t height, PageNumber lastChild);

  std::size_t pageBytes_;
  PageNumber next_;
  PageSink sink_;
  std::vector<Level> levels_;
  ByteBuffer payload_;
};

}  // namespace tf
