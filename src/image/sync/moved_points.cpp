#include "image/sync/moved_points.h"

#include <set>

#include "core/base/text.h"
#include "core/transfer/target_rows.h"
#include "core/values/whole_number.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

constexpr std::int64_t kEntriesSampled = 2000;
// Fewer could be a true change, such as a quantity that went from 10 to 100.
constexpr std::size_t kLeastValuesMoved = 3;

// The distinct magnitudes: for each run of leading digits, the counts of zeros that have followed it.
using Magnitudes = std::map<std::string, std::set<int>>;

Magnitudes magnitudesIn(const std::vector<ByteBuffer>& entries, const Item& item, FieldExtent extent) {
  Magnitudes magnitudes;
  for (std::size_t i = 0; i < item.count; ++i) {
    ColumnCodec codec({{}, 2 * extent.offset + i * item.subItemNibbles(), item.encoding()});
    for (const ByteBuffer& entry : entries) {
      const WholeNumber number(codec.valueIn(entry));
      const std::string_view digits = number.digits();
      const std::size_t leading = digits.find_last_not_of('0') + 1;
      if (leading > 0)
        magnitudes[std::string(digits.substr(0, leading))].insert(static_cast<int>(digits.size() - leading));
    }
  }
  return magnitudes;
}

// The power of ten that turns most old values into new ones, or zero. Values are not paired by entry, since one line
// more or less in an export gives all that follow another record number.
int commonShift(const Magnitudes& before, const Magnitudes& after) {
  std::map<int, std::size_t> countByShift{{0, 0}};
  std::size_t values = 0;
  for (const auto& [digits, zeroCounts] : before) {
    values += zeroCounts.size();
    const auto found = after.find(digits);
    if (found == after.end()) continue;
    for (const int was : zeroCounts) {
      for (const int is : found->second) ++countByShift[is - was];
    }
  }
  const auto [shift, count] =
      *std::ranges::max_element(countByShift, {}, [](const auto& entry) { return entry.second; });
  return count >= kLeastValuesMoved && 2 * count > values && count > countByShift[0] ? shift : 0;
}

std::optional<std::size_t> decimalsOf(const ImportOptions& options, const Set& set, const Item& item) {
  const auto decimals = imports::statedDecimals(options);
  for (const std::string& name : {set.name + "." + item.name, item.name}) {
    if (const auto found = decimals.find(upperCase(name)); found != decimals.end()) return found->second;
  }
  return std::nullopt;
}

}  // namespace

void refuseMovedPoints(const Source& source, const Target& target, const StoredCatalog& catalog,
                       const ImportOptions& stated, const ImportOptions& used) {
  const Model& model = source.model();
  if (structureOf(model) != structureOf(catalog.model)) return;
  const std::unique_ptr<Connection> connection = target.connect(Intent::Read);
  const Transaction snapshot(*connection, Intent::Read);
  for (const Table& table : catalog.plan.tables) {
    const Set& set = model.set(setOf(table));
    std::vector<ByteBuffer> before;
    std::vector<ByteBuffer> after;
    SequenceRange first;
    first.bounds.upTo = SequenceNumber{kEntriesSampled};
    for (TargetRows rows({*connection, target.dialect(), catalog.schema, table}, first); rows.next();)
      before.push_back(copyOf(rows.entry()));
    for (SetScanner entries(source.dataSet(setOf(table))); std::ssize(after) < kEntriesSampled && entries.next();)
      after.push_back(copyOf(entries.entry()));

    for (std::size_t i = 0; i < set.fields.size(); ++i) {
      const Item& item = model.item(set.fields[i]);
      if (item.encoding().storage > Storage::Zoned || decimalsOf(stated, set, item)) continue;
      const FieldExtent extent = model.extent(set, numberAt<FieldNumber>(i));
      const int shift = commonShift(magnitudesIn(before, item, extent), magnitudesIn(after, item, extent));
      const auto now = static_cast<int>(decimalsOf(used, set, item).value_or(0));
      if (shift == 0 || shift > now) continue;
      throw usageError(
          "the exports would make most values of {0}.{1} 1{2} times {3}, so nothing was changed; give --decimals "
          "{1}={4} to keep their size, or --decimals {1}={5} if the change is meant",
          set.name, item.name, std::string(static_cast<std::size_t>(std::abs(shift)), '0'),
          shift < 0 ? "smaller" : "greater", now - shift, now);
    }
  }
}

}  // namespace tf
