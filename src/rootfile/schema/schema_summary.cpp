#include "core/base/text_table.h"
#include "rootfile/model/block_layout.h"
#include "rootfile/schema/blocking.h"
#include "rootfile/schema/schema_text.h"

namespace tf {

std::string formatSchemaSummary(const Model& model) {
  using std::to_string;
  std::vector<std::vector<std::string>> rows = {
      {"DATA SET", "TYPE", "FLD", "PT", "ENTR", "MED", "MAXIMUM", "BLK", "BLK", "DISC"},
      {"NAME", "", "CNT", "CT", "LGTH", "REC", "CAPACITY", "FAC", "LGTH", "SPACE"}};
  std::uint64_t total = 0;
  for (const Set& set : model.sets) {
    const std::uint64_t sectors = schema::sectorsOf(model, set);
    total += sectors;
    rows.push_back({set.name, std::string(kSetKindLetters.of(set.kind)), to_string(set.fields.size()),
                    to_string(set.isMaster() ? set.chainHeads : set.paths.size()),
                    to_string(model.entryBytes(set) / kHalfword),
                    to_string(BlockLayout(model, set).mediaBytes / kHalfword), to_string(set.capacity),
                    to_string(set.blockingFactor), to_string(schema::blockHalfwords(model, set)), to_string(sectors)});
  }
  return formatTextTable(rows, 2) +
         fmt::format("\nTOTAL DISC SECTORS OF THE DATA SETS: {}\nITEM NAME COUNT: {}   DATA SET COUNT: {}\n", total,
                     model.items.size(), model.sets.size());
}

}  // namespace tf
