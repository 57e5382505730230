// SQL's order is not the stored bytes' or the item type's, so SQL only narrows the search, and never decides it.
#include "image/emulator/store/sql_reader/master_keys.h"

#include <algorithm>

#include "core/values/charset.h"
#include "image/emulator/store/sql_reader/set_reader.h"
#include "image/emulator/store/value_rank.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

// The least and the greatest SQL value that a key in the range can have, where those are known.
struct SqlKeyBounds {
  std::optional<Value> least;
  std::optional<Value> greatest;
};

// Only printable ASCII keeps its place in UTF-8.
std::string leadingAscii(Bytes key, std::uint8_t lowest) {
  std::string text(key.begin(), std::find_if(key.begin(), key.end(),
                                             [lowest](std::uint8_t byte) { return byte < lowest || byte > '~'; }));
  return text.erase(text.find_last_not_of(' ') + 1);
}

SqlKeyBounds textKeyBounds(const KeyRange& range) {
  std::string least;
  std::string greatest;
  if (range.prefix) {
    least = greatest = leadingAscii(*range.prefix, ' ');
  } else {
    if (range.low) least = leadingAscii(range.low->key, ' ');
    // A NUL is below a blank, but SQL has it as one.
    if (range.high) greatest = leadingAscii(range.high->key, '!');
  }
  if (greatest.empty()) return {Value(least), std::nullopt};
  ++greatest.back();
  return {Value(least), Value(greatest)};
}

SqlKeyBounds sqlKeyBounds(const Item& item, const Column& key, const KeyRange& range) {
  const Encoding& encoding = key.stored.encoding;
  const Conversion& conversion = encoding.conversion;
  if (encoding.storage != item.wholeEncoding().storage || conversion.isDate()) return {};
  if (encoding.storage == Storage::Text)
    return conversion.clean.empty() && Charset::named(conversion.charset).extendsAscii() ? textKeyBounds(range)
                                                                                         : SqlKeyBounds{};
  if (range.prefix || key.type.kind == SqlKind::DecimalText) return {};
  return {range.low ? keyValueOf(key, range.low->key) : std::nullopt,
          range.high ? keyValueOf(key, range.high->key) : std::nullopt};
}

void appendKeys(SqlBase& base, const Table& table, const Column& column, const std::string& condition, Row parameters,
                std::vector<ByteBuffer>& keys) {
  const Model& model = base.catalog.model;
  const Set& set = model.set(setOf(table));
  const FieldExtent extent = model.extent(set, fieldOf(column));
  // A table of nothing but the key, so that a long list costs only its own bytes.
  Table narrow{.name = table.name,
               .kind = table.kind,
               .columns = {column, table.columns[table.sequenceColumn()]},
               .recordBytes = extent.size,
               .keptValues = table.keptValues};
  narrow.columns[0].stored.firstNibble = 0;
  EntryBatch batch;
  EntryQuery(base, narrow, std::vector(set.fields.size(), true))
      .fetch({condition, narrow.columns[1].name}, parameters, batch);
  for (std::size_t i = 0; i < batch.size(); ++i) keys.push_back(copyOf(batch.entry(i).bytes));
}

}  // namespace

std::vector<ByteBuffer> storedKeysIn(SqlBase& base, const Table& master, const KeyRange& range) {
  const Model& model = base.catalog.model;
  const Item& item = model.item(model.set(setOf(master)), fieldOf(master.key()));
  const SqlKeyBounds bounds = sqlKeyBounds(item, master.key(), range);
  std::string condition = "1 = 1";
  std::vector<Cell> parameters;
  for (const auto& [bound, relation] : {std::pair{&bounds.least, ">="}, {&bounds.greatest, "<="}}) {
    if (!*bound) continue;
    parameters.push_back((*bound)->cell());
    condition += fmt::format(" AND t.{} {} ${}", master.key().name, relation, parameters.size());
  }
  std::vector<ByteBuffer> keys;
  appendKeys(base, master, master.key(), condition, parameters, keys);
  return keysWithin(std::move(keys), item, range);
}

std::vector<ByteBuffer> keysOfDetails(SqlBase& base, SetNumber master) {
  std::vector<ByteBuffer> keys;
  for (const auto& [detail, link] : base.catalog.plan.childrenOf(tableOf(master))) {
    const Column& column = detail->columns[link->column];
    if (!base.readable.at(indexOf(setOf(*detail))).at(indexOf(fieldOf(column)))) continue;
    const PathColumns path(base, *detail, numberAt<PathNumber>(link - detail->links.data()));
    appendKeys(base, *detail, column,
               fmt::format("t.{0} IN (SELECT min({0}) FROM {1} GROUP BY {2})", path.sequence, path.table, path.key), {},
               keys);
  }
  std::sort(keys.begin(), keys.end());
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
  return keys;
}

std::vector<ByteBuffer> keysWithin(std::vector<ByteBuffer> keys, const Item& item, const KeyRange& range) {
  const std::string low = range.low ? rankOfValue(item.type, range.low->key) : "";
  const std::string high = range.high ? rankOfValue(item.type, range.high->key) : "";
  const auto isWanted = [&](const std::string& rank, Bytes key) {
    if (range.prefix) return asText(key).starts_with(asText(*range.prefix));
    if (range.low && (range.low->inclusive ? rank < low : rank <= low)) return false;
    return !range.high || (range.high->inclusive ? rank <= high : rank < high);
  };
  std::vector<std::pair<std::string, std::string>> ranked;
  for (const ByteBuffer& key : keys) {
    std::string rank = rankOfValue(item.type, key);
    if (isWanted(rank, key)) ranked.emplace_back(std::move(rank), asText(key));
  }
  std::sort(ranked.begin(), ranked.end());
  keys.clear();
  for (const auto& [rank, key] : ranked) keys.push_back(copyOf(asBytes(key)));
  return keys;
}

}  // namespace tf
