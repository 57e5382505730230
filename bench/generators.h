// Large databases, the same on every run, for measuring speed and memory.
#pragma once

#include "core/base/enum_names.h"
#include "core/base/input_file.h"
#include "rootfile/model/model.h"

namespace tf {

// Edited and replaced selections lie anywhere. A replaced one is deleted and added anew, so all its keys change.
enum class ChangeWay : std::uint8_t { Edited, Added, Replaced };
inline constexpr auto kChangeWayNames = enumNames<ChangeWay>("edited", "added", "replaced");

// What makes a later copy of the same database.
struct LaterChanges {
  unsigned selections = 0;
  ChangeWay way = ChangeWay::Edited;
};

// MUSIC with random keys, reused records and accented text.
void generateMusic(const Model& sample, const FilePath& folder, unsigned selections, const LaterChanges& later);
// A master, and a detail with 48 packed and zoned numbers.
void generateLedger(const FilePath& folder, unsigned postings);
// As bank.h describes it.
void generateBank(const FilePath& folder, unsigned longChain);

}  // namespace tf
