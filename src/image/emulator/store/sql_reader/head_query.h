// Asks in one statement what a master entry knows of a chain: that the entry exists, and the chain's ends and count.
#pragma once

#include "core/plan/column_codec.h"
#include "image/emulator/store/sql_base.h"

namespace tf {

enum class Counting : std::uint8_t { Counted, Uncounted };

// It borrows the tables.
class HeadQuery {
 public:
  HeadQuery(const SqlBase& base, const Table& detail, PathNumber path);

  // False if the master has no table, or the logon may not read its key. Every key then has a head.
  [[nodiscard]] bool seesMaster() const { return masterKey_.has_value(); }
  // $1 is the key's SQL value.
  [[nodiscard]] const std::string& sql(Counting counting) const {
    return counting == Counting::Counted ? countingSql_ : endsSql_;
  }
  // Nothing unless the master's key has these very bytes, and not only their SQL value.
  std::optional<ChainHead> headIn(RowReader& rows, Bytes key);

 private:
  const Table& detail_;
  std::optional<ColumnCodec> masterKey_;
  std::string countingSql_;
  std::string endsSql_;
  ByteBuffer stored_;
};

}  // namespace tf
