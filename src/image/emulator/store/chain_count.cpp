#include "image/emulator/store/chain_count.h"

namespace tf {

std::string chainCountSql(const SqlBase& base, const Table& table, PathNumber path, std::string_view key) {
  return fmt::format("(SELECT count(*) FROM {} WHERE {} = {})", base.qualified(table),
                     table.columns[table.links.at(indexOf(path)).column].name, key);
}

}  // namespace tf
