#include "image/emulator/store/sql_reader/near_keys.h"

#include <algorithm>

#include "core/base/text.h"
#include "core/plan/column_codec.h"
#include "core/values/charset.h"
#include "image/mapping/plan_draft.h"

namespace tf {

const Table* readableMaster(const SqlBase& base, TableId master) {
  const Table* table = base.catalog.plan.find(master);
  return table != nullptr && base.readable.at(indexOf(setOf(*table))).at(indexOf(fieldOf(table->key()))) ? table
                                                                                                         : nullptr;
}

StoredForm formOfKeyAlone(const Column& key) {
  StoredForm form = key.stored;
  form.firstNibble = 0;
  return form;
}

bool keepsAscii(const Column& column) {
  const Encoding& encoding = column.stored.encoding;
  const Conversion& conversion = encoding.conversion;
  return encoding.storage == Storage::Text && !conversion.isDate() && conversion.clean.empty() &&
         Charset::named(conversion.charset).extendsAscii();
}

void NearKeys::note(const Table& table, const Column& column, const Cell& value, Bytes entry) {
  const auto remember = [&](TableId master, ColumnIndex key) {
    if (&table.columns[key] != &column || value.isNull()) return;
    const Bytes stored = entry.subspan(column.stored.firstNibble / 2, column.stored.encoding.bytes());
    values_[{master, std::string(asText(stored))}] = Value(value);
  };
  if (table.keyColumn) remember(table.id, *table.keyColumn);
  for (const Link& link : table.links) remember(link.parent, link.column);
}

std::optional<Value> NearKeys::valueOf(TableId master, Bytes key) {
  constexpr std::string_view kUsualStandIns = "'\"?";
  constexpr std::size_t kMostSearched = 8;
  const std::string_view text = asText(key);
  const auto ascii = static_cast<std::size_t>(
      std::find_if(key.begin(), key.end(), [](std::uint8_t byte) { return byte < ' ' || byte > '~'; }) - key.begin());
  std::vector<std::string_view> beginnings;
  for (std::size_t at = text.find_first_of(kUsualStandIns);
       at != std::string_view::npos && beginnings.size() < kMostSearched;
       at = text.find_first_of(kUsualStandIns, at + 1)) {
    beginnings.push_back(text.substr(0, std::min(at, ascii)));
    if (at > ascii) break;
  }
  const Table* table = beginnings.empty() ? nullptr : readableMaster(base_, master);
  if (table != nullptr && keepsAscii(table->key())) search(*table, beginnings);
  const auto found = hasAny() ? values_.find({master, std::string(text)}) : values_.end();
  return found == values_.end() ? std::nullopt : std::optional(found->second);
}

std::vector<ByteBuffer> NearKeys::hiddenBy(const Table& master, std::string_view bound) {
  std::vector<std::string_view> beginnings;
  for (std::size_t length = 0; length < bound.size(); ++length) beginnings.push_back(bound.substr(0, length));
  return search(master, beginnings);
}

// The bounds are ASCII, which a server of any encoding takes.
std::vector<ByteBuffer> NearKeys::search(const Table& master, const std::vector<std::string_view>& beginnings) {
  const Column& key = master.key();
  if (key.isGuarded) return {};
  std::vector<std::string> bounds;
  std::vector<std::string> selects;
  for (const std::string_view beginning : beginnings) {
    bounds.push_back(std::string(beginning) + '\x7F');
    selects.push_back(
        fmt::format("SELECT {0} FROM {1} WHERE {0} >= ${2}", key.name, base_.qualified(master), bounds.size()));
    if (beginning.empty()) continue;
    ++bounds.emplace_back(beginning).back();
    selects.back() += fmt::format(" AND {} < ${}", key.name, bounds.size());
  }
  std::vector<Cell> parameters;
  for (const std::string& bound : bounds) parameters.push_back(Cell::ofText(bound));
  ColumnCodec codec(formOfKeyAlone(key));
  ByteBuffer stored(key.stored.encoding.bytes());
  std::vector<ByteBuffer> found;
  for (const auto rows = base_.connection->query(join(selects, " UNION ALL "), parameters); rows->next();) {
    const Cell& value = rows->row()[0];
    if (codec.rebuild(value, stored) != Fit::Inexact) continue;
    values_[{master.id, std::string(asText(stored))}] = Value(value);
    found.push_back(stored);
  }
  return found;
}

}  // namespace tf
