// Reads a table's rows out of its B-tree, as SQLite's documented file format has it. It knows no file.
#pragma once

#include "core/engines/sqlite/sqlite_page_format.h"
#include "core/target/connection.h"

namespace tf {

// The pages of a database whose text is UTF-8.
struct PageStore {
  // Names the database in messages.
  std::string description;
  // What a page has ahead of its reserved bytes.
  std::size_t usableBytes = 0;
  PageNumber last{};
  // Fills its argument from the start of a page.
  std::function<void(PageNumber, MutableBytes)> read;
};

// It borrows the table, whose columns must be exactly those of the tree, with the sequence number as the row id.
// A damaged page is an output error. From the first row that is older than one of the columns, and so does not have its
// value, the rows are those that `query` gives for the remaining bounds.
using RowsByQuery = std::function<std::unique_ptr<RowReader>(SequenceBounds)>;
std::unique_ptr<RowReader> readTablePages(PageStore store, PageNumber root, const Table& table, SequenceBounds bounds,
                                          RowsByQuery query);

}  // namespace tf
