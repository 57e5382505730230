// The row has the first and last record numbers and the count. Then come the master's key and its kept bytes, if the
// master can be read.
#include "image/emulator/store/sql_reader/head_query.h"

#include "image/emulator/store/chain_count.h"
#include "image/emulator/store/sql_reader/entry_query.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

std::string keptKeySql(const SqlBase& base, const Table& master) {
  if (isAlwaysExact(master.key().stored.encoding)) return "NULL";
  const Dialect& dialect = base.target->dialect();
  return fmt::format(
      "(SELECT k.STORED_BYTES FROM {} k WHERE k.TABLE_NAME = {} AND k.SEQ_NO = m.{} AND k.COLUMN_NAME = {})",
      base.qualified(catalogTable(CatalogTable::Kept)), dialect.quoted(master.name),
      master.columns[master.sequenceColumn()].name, dialect.quoted(master.key().name));
}

}  // namespace

HeadQuery::HeadQuery(const SqlBase& base, const Table& detail, PathNumber path) : detail_(detail) {
  std::string ofMaster;
  if (const Table* master = readableMaster(base, detail.links.at(indexOf(path)).parent)) {
    masterKey_.emplace(formOfKeyAlone(master->key()));
    stored_.resize(master->key().stored.encoding.bytes());
    ofMaster = fmt::format(", m.{0}, {1} FROM {2} m WHERE m.{0} = $1", master->key().name, keptKeySql(base, *master),
                           base.qualified(*master));
  }
  const PathColumns columns(base, detail, path);
  const std::string ends = fmt::format(
      "SELECT (SELECT {2} FROM {0} WHERE {1} = $1 ORDER BY {3} LIMIT 1), "
      "(SELECT {2} FROM {0} WHERE {1} = $1 ORDER BY {3} DESC LIMIT 1)",
      columns.table, columns.key, columns.sequence, columns.place);
  countingSql_ = fmt::format("{}, {}{}", ends, chainCountSql(base, detail, path, "$1"), ofMaster);
  endsSql_ = fmt::format("{}, 0{}", ends, ofMaster);
}

// Different bytes can have one SQL value, as a signed and an unsigned 5 do.
std::optional<ChainHead> HeadQuery::headIn(RowReader& rows, Bytes key) {
  if (!rows.next()) return std::nullopt;
  const Row row = rows.row();
  if (masterKey_) {
    const bool fits = masterKey_->rebuild(row[3], stored_) != Fit::Impossible;
    const bool isKept = !row[4].isNull() && masterKey_->restore(row[4].bytes(), false, row[3], stored_);
    if (!(fits || isKept) || !sameBytes(stored_, key)) return std::nullopt;
  }
  return ChainHead{static_cast<std::uint32_t>(row[2].integer()), recordNumberOf(row[0], detail_),
                   recordNumberOf(row[1], detail_)};
}

}  // namespace tf
