// SQL orders keys neither as their stored bytes nor as their item's type would, so it only narrows a search, and the
// keys that it gives are then tested and sorted here.
#include "image/emulator/store/sql_reader/master_keys.h"

#include <algorithm>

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

// The part of a key that is sure to sort in UTF-8 as it does when stored: its printable ASCII, up to any other byte.
std::string leadingAscii(Bytes key, std::uint8_t lowest) {
  std::string text(key.begin(), std::find_if(key.begin(), key.end(),
                                             [lowest](std::uint8_t byte) { return byte < lowest || byte > '~'; }));
  return text.erase(text.find_last_not_of(' ') + 1);
}

SqlKeyBounds textKeyBounds(const KeyRange& range) {
  // Each character of the upper bound costs a search for near keys.
  constexpr std::size_t kLongestUpperBound = 16;
  std::string least;
  std::string greatest;
  if (range.prefix) {
    least = greatest = leadingAscii(*range.prefix, ' ');
  } else {
    if (range.low) least = leadingAscii(range.low->key, ' ');
    // A stored NUL sorts below a blank but is loaded as one, so the upper bound stops short of any blank.
    if (range.high) greatest = leadingAscii(range.high->key, '!');
  }
  if (greatest.empty()) return {Value(least), std::nullopt};
  greatest.resize(std::min(greatest.size(), kLongestUpperBound));
  ++greatest.back();
  return {Value(least), Value(greatest)};
}

SqlKeyBounds sqlKeyBounds(const Item& item, const Column& key, const KeyRange& range) {
  const Encoding& encoding = key.stored.encoding;
  const Conversion& conversion = encoding.conversion;
  if (encoding.storage != item.wholeEncoding().storage || conversion.isDate()) return {};
  if (encoding.storage == Storage::Text) return keepsAscii(key) ? textKeyBounds(range) : SqlKeyBounds{};
  if (range.prefix || key.type.kind == SqlKind::DecimalText) return {};
  return {range.low ? keyValueOf(key, range.low->key) : std::nullopt,
          range.high ? keyValueOf(key, range.high->key) : std::nullopt};
}

// `column` is the master's key, or a search item that leads to it.
void appendKeys(SqlBase& base, TableId master, const Table& table, const Column& column, const std::string& condition,
                Row parameters, NearKeys& nearKeys, std::vector<ByteBuffer>& keys) {
  const Model& model = base.catalog.model;
  const Set& set = model.set(setOf(table));
  const FieldExtent extent = model.extent(set, fieldOf(column));
  // A table of nothing but the key, so that a long list costs only its own bytes.
  Table narrow{.name = table.name,
               .kind = table.kind,
               .columns = {column, table.columns[table.sequenceColumn()]},
               .id = master,
               .recordBytes = extent.size,
               .keyColumn = 0,
               .keptValues = table.keptValues};
  narrow.columns[0].stored = formOfKeyAlone(column);
  EntryBatch batch;
  EntryQuery(base, narrow, std::vector(set.fields.size(), true), nearKeys)
      .fetch({condition, column.name}, parameters, batch);
  for (std::size_t i = 0; i < batch.size(); ++i) {
    if (batch.entry(i).unfit.empty()) keys.push_back(copyOf(batch.bytes(i)));
  }
}

void sortAndDropRepeats(std::vector<ByteBuffer>& keys) {
  std::sort(keys.begin(), keys.end());
  keys.erase(std::unique(keys.begin(), keys.end()), keys.end());
}

std::vector<ByteBuffer> keysOfDetails(SqlBase& base, SetNumber master, NearKeys& nearKeys) {
  std::vector<ByteBuffer> keys;
  for (const auto& [detail, link] : base.catalog.plan.childrenOf(tableOf(master))) {
    const Column& column = detail->columns[link->column];
    if (!base.readable.at(indexOf(setOf(*detail))).at(indexOf(fieldOf(column)))) continue;
    const PathColumns path(base, *detail, numberAt<PathNumber>(link - detail->links.data()));
    appendKeys(base, tableOf(master), *detail, column,
               fmt::format("t.{0} IN (SELECT min({0}) FROM {1} GROUP BY {2})", path.sequence, path.table, path.key), {},
               nearKeys, keys);
  }
  sortAndDropRepeats(keys);
  return keys;
}

std::vector<ByteBuffer> keysWithin(const std::vector<ByteBuffer>& keys, const Item& item, const KeyRange& range) {
  KeysInRange found(item.type, range);
  for (const ByteBuffer& key : keys) found.offer(key);
  return found.sorted();
}

}  // namespace

std::vector<ByteBuffer> storedKeysIn(SqlBase& base, const Table& master, const KeyRange& range, NearKeys& nearKeys) {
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
  if (bounds.greatest && keepsAscii(master.key())) keys = nearKeys.hiddenBy(master, bounds.greatest->cell().text());
  appendKeys(base, master.id, master, master.key(), condition, parameters, nearKeys, keys);
  if (nearKeys.hasAny()) sortAndDropRepeats(keys);
  return keysWithin(keys, item, range);
}

const std::vector<ByteBuffer>& TablelessMaster::keys() {
  if (!isCurrent_) keys_ = keysOfDetails(base_, master_, nearKeys_);
  isCurrent_ = true;
  return keys_;
}

std::optional<FoundEntry> TablelessMaster::at(RecordNumber record) {
  if (record == RecordNumber::None || raw(record) > keys().size()) return std::nullopt;
  entry_ = keys_[indexOf(record)];
  return FoundEntry{.record = record, .bytes = entry_, .synonyms = 1};
}

std::optional<FoundEntry> TablelessMaster::serial(RecordNumber from, Direction direction) {
  if (direction == Direction::Forward) return at(RecordNumber{raw(from) + 1});
  const RecordNumber last = fill().highest;
  return at(from == RecordNumber::None ? last : std::min(last, RecordNumber{raw(from) - 1}));
}

std::optional<FoundEntry> TablelessMaster::byKey(Bytes key) {
  const std::vector<ByteBuffer>& all = keys();
  const auto found = std::lower_bound(all.begin(), all.end(), copyOf(key));
  if (found == all.end() || !sameBytes(*found, key)) return std::nullopt;
  return at(numberAt<RecordNumber>(found - all.begin()));
}

std::vector<ByteBuffer> TablelessMaster::keysIn(const KeyRange& range) {
  const Set& set = base_.catalog.model.set(master_);
  return keysWithin(keys(), base_.catalog.model.item(set, set.keyField), range);
}

SetFill TablelessMaster::fill() {
  const auto count = static_cast<std::uint32_t>(keys().size());
  return {count, RecordNumber{count}};
}

bool anyDetailHasKey(SqlBase& base, SetNumber master, const Cell& key) {
  const std::vector<ChildLink> children = base.catalog.plan.childrenOf(tableOf(master));
  return std::any_of(children.begin(), children.end(), [&](const ChildLink& child) {
    const Table& detail = *child.child;
    const Column& column = detail.columns[child.link->column];
    if (!base.readable.at(indexOf(setOf(detail))).at(indexOf(fieldOf(column)))) return false;
    const std::string table = base.qualified(detail);
    return base.connection->integer(fmt::format("SELECT 1 FROM {} WHERE {} = $1 LIMIT 1", table, column.name),
                                    std::array{key}) != 0;
  });
}

}  // namespace tf
