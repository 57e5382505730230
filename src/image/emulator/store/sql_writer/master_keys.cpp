#include "image/emulator/store/sql_writer/master_keys.h"

#include "core/base/text.h"

namespace tf {

std::optional<KeyMatch> matchOfKey(WrittenTable& master, const Cell& value) {
  if (value.isNull()) return std::nullopt;
  const std::string found = master.upkeep(UpkeepStep::FindKey, {.value = value});
  if (found.empty()) return std::nullopt;
  ColumnCodec codec(master.table().key().stored);
  ByteBuffer entry(master.table().recordBytes);
  codec.rebuild(value, entry);
  codec.restore(fromHex(std::string_view(found).substr(found.find(' ') + 1)), false, value, entry);
  return KeyMatch{static_cast<RecordNumber>(std::stoll(found)), copyOf(codec.slice(entry))};
}

std::string whyKeyIsUnfit(const WrittenTable& master, const WantedKey& key, const std::optional<KeyMatch>& match) {
  const std::string subject = fmt::format("the key hex {} of {}", toHex(key.bytes), master.table().sourceName);
  const std::string& column = master.table().key().name;
  if (!match) return fmt::format("{} is no value that the column {} can hold", subject, column);
  return fmt::format("{} differs from the existing key hex {}, but both are {} in the column {}", subject,
                     toHex(match->bytes), printable(describe(key.value)), column);
}

void completeAutomaticEntry(WrittenTable& master, RecordNumber record, Bytes key) {
  const RowImage image = master.image(key);
  for (const BytesToKeep& bytes : image.kept) master.keep(record, bytes);
  for (const ColumnIndex column : master.table().columnsWith(ColumnRole::Derived))
    master.upkeep(UpkeepStep::Derive, {.record = record, .value = image.values[column].cell()}, column);
}

}  // namespace tf
