// How SQL's answer to a read differs from the files', in words. Each takes SQL's answer first.
#pragma once

#include <string>
#include <vector>

#include "image/emulator/store/entry_reader.h"

namespace tf {

using DualDifferences = std::vector<std::string>;

// Leaves out the fields that are not `readable`, and a master's record number and synonym count.
DualDifferences entryDifferences(const Model& model, const Set& set, const std::vector<bool>& readable,
                                 const std::optional<FoundEntry>& sql, const std::optional<FoundEntry>& files);
DualDifferences chainDifferences(const std::optional<ChainHead>& sql, const std::optional<ChainHead>& files);
DualDifferences keyDifferences(const Item& key, const std::vector<ByteBuffer>& sql,
                               const std::vector<ByteBuffer>& files);
DualDifferences countDifferences(std::uint64_t sql, std::uint64_t files);

}  // namespace tf
