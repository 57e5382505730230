// A master's keys as TurboIMAGE compares them, by their bytes, although SQL compares their values.
#pragma once

#include "image/emulator/store/sql_writer/written_table.h"

namespace tf {

// Both are borrowed. The value is NULL if the bytes are no value of the key's type.
struct WantedKey {
  Cell value;
  Bytes bytes;
};

// The master's entry whose key has the same value.
struct KeyMatch {
  RecordNumber record;
  ByteBuffer bytes;
};
std::optional<KeyMatch> matchOfKey(WrittenTable& master, const Cell& value);

// Why the master cannot take this key: it is no value, or `match` has its value in other bytes.
std::string whyKeyIsUnfit(const WrittenTable& master, const WantedKey& key, const std::optional<KeyMatch>& match);

// Gives an automatic master's entry, which a trigger has just added, its kept bytes and derived columns.
void completeAutomaticEntry(WrittenTable& master, RecordNumber record, Bytes key);

}  // namespace tf
