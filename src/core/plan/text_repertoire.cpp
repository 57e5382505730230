#include "core/plan/text_repertoire.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "core/base/text.h"
#include "core/plan/column_codec.h"

namespace tf {
namespace {

using CharacterPlaces = std::map<std::string, std::string>;

template <class DescribePlace>
void noteCharacters(const Cell& cell, CharacterPlaces& places, DescribePlace describePlace) {
  for (std::string_view text = cell.kind() == Cell::Kind::Text ? cell.text() : ""; !text.empty();) {
    const auto length = static_cast<std::size_t>(std::max(1, std::countl_one(static_cast<unsigned char>(text[0]))));
    if (length > 1) {
      if (const auto [place, isNew] = places.try_emplace(std::string(text.substr(0, length))); isNew)
        place->second = describePlace();
    }
    text.remove_prefix(std::min(length, text.size()));
  }
}

}  // namespace

CharacterPlaces nonAsciiCharacters(const RecordSource& source, const Plan& plan, Progress& progress) {
  CharacterPlaces places;
  progress.begin("Reading characters", plan.tables.size(), "sets");
  for (const Table& table : plan.tables) {
    std::vector<std::pair<std::string, ColumnCodec>> texts;
    for (const Column& column : table.columns) {
      if (column.showsField() && column.type.kind == SqlKind::Text)
        texts.emplace_back(lowerCase(table.name + "." + column.name), column.stored);
    }
    const std::unique_ptr<TableSource> records = source.open(table);
    const std::unique_ptr<RecordCursor> cursor = records->readAll();
    while (const SourceRecord* record = texts.empty() ? nullptr : cursor->next()) {
      for (auto& text : texts) {
        noteCharacters(text.second.valueIn(record->bytes), places, [&] {
          return fmt::format("{} record {}, column {}", table.sourceName, record->number, text.first);
        });
      }
    }
    progress.advance(1);
  }
  return places;
}

}  // namespace tf
