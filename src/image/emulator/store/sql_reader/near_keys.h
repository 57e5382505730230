// Keys that plain SQL has stored, and that read as something near their value: O’Neil, with a curly apostrophe, reads
// as O'Neil. The bytes that a program has of such a key do not give its SQL value back, so it is remembered here.
#pragma once

#include <map>

#include "image/emulator/store/sql_base.h"

namespace tf {

// Null if the master has no table, or the logon may not read its key.
const Table* readableMaster(const SqlBase& base, TableId master);
// For a record that holds nothing but the key.
StoredForm formOfKeyAlone(const Column& key);
// Whether it is text whose ASCII is the same in SQL as it is when stored.
bool keepsAscii(const Column& column);

// It borrows the base.
class NearKeys {
 public:
  explicit NearKeys(SqlBase& base) : base_(base) {}

  // The column's value has been read inexactly into `entry`. This does nothing unless it is a key or a search item.
  void note(const Table& table, const Column& column, const Cell& value, Bytes entry);
  [[nodiscard]] bool hasAny() const { return !values_.empty(); }

  // For a key that was not found by its own value. It runs a query only if the key has a quotation mark, an apostrophe
  // or a question mark, so that other misses cost nothing.
  std::optional<Value> valueOf(TableId master, Bytes key);
  // The near keys that SQL sorts above an upper bound of ASCII, although they may read as less.
  std::vector<ByteBuffer> hiddenBy(const Table& master, std::string_view bound);

 private:
  // Finds and notes the near keys in which one of these ASCII texts is followed by a character beyond ASCII.
  std::vector<ByteBuffer> search(const Table& master, const std::vector<std::string_view>& beginnings);

  SqlBase& base_;
  std::map<std::pair<TableId, std::string>, Value> values_;
};

}  // namespace tf
