#include "image/emulator/store/dual_differences.h"

#include <fmt/core.h>

#include <algorithm>

namespace tf {
namespace {

template <class T>
void noteIfUnequal(DualDifferences& differences, std::string_view what, const T& sql, const T& files) {
  if (sql != files) differences.push_back(fmt::format("{} is {} in SQL and {} in the files", what, sql, files));
}

DualDifferences presenceDifferences(std::string_view what, bool inSql, bool inFiles) {
  if (inSql == inFiles) return {};
  return {fmt::format("only {} {}", inSql ? "SQL has" : "the files have", what)};
}

void noteUnequalBytes(DualDifferences& differences, std::string_view what, const Item& item, Bytes sql, Bytes files) {
  if (sameBytes(sql, files)) return;
  const std::string sqlValue = describeValue(item, sql);
  const std::string filesValue = describeValue(item, files);
  // The same value can be stored in several ways.
  if (sqlValue == filesValue) {
    noteIfUnequal(differences, what, "hex " + toHex(sql), "hex " + toHex(files));
  } else {
    noteIfUnequal(differences, what, sqlValue, filesValue);
  }
}

}  // namespace

DualDifferences entryDifferences(const Model& model, const Set& set, const std::vector<bool>& readable,
                                 const std::optional<FoundEntry>& sql, const std::optional<FoundEntry>& files) {
  if (!sql || !files) return presenceDifferences("an entry", sql.has_value(), files.has_value());
  DualDifferences differences;
  if (!set.isMaster()) {
    noteIfUnequal(differences, "the record number", sql->record, files->record);
    noteIfUnequal(differences, "the backward pointer", sql->backward, files->backward);
    noteIfUnequal(differences, "the forward pointer", sql->forward, files->forward);
  }
  if (sameBytes(sql->bytes, files->bytes)) return differences;
  for (std::size_t index = 0; index < set.fields.size(); ++index) {
    if (!readable.at(index)) continue;
    const Item& item = model.item(set.fields[index]);
    const FieldExtent extent = model.extent(set, numberAt<FieldNumber>(index));
    noteUnequalBytes(differences, item.name, item, extent.in(sql->bytes), extent.in(files->bytes));
  }
  return differences;
}

DualDifferences chainDifferences(const std::optional<ChainHead>& sql, const std::optional<ChainHead>& files) {
  if (!sql || !files) return presenceDifferences("a master entry", sql.has_value(), files.has_value());
  DualDifferences differences;
  noteIfUnequal(differences, "the chain's length", sql->count, files->count);
  noteIfUnequal(differences, "the first record", sql->first, files->first);
  noteIfUnequal(differences, "the last record", sql->last, files->last);
  return differences;
}

DualDifferences keyDifferences(const Item& key, const std::vector<ByteBuffer>& sql,
                               const std::vector<ByteBuffer>& files) {
  DualDifferences differences = countDifferences(sql.size(), files.size());
  const auto [inSql, inFiles] = std::ranges::mismatch(sql, files);
  if (inSql != sql.end() && inFiles != files.end()) {
    noteUnequalBytes(differences, fmt::format("key {}", inSql - sql.begin() + 1), key, *inSql, *inFiles);
  }
  return differences;
}

DualDifferences countDifferences(std::uint64_t sql, std::uint64_t files) {
  DualDifferences differences;
  noteIfUnequal(differences, "the number of entries", sql, files);
  return differences;
}

}  // namespace tf
