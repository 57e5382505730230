#include "image/pipeline/text_needs.h"

#include <algorithm>

#include "core/plan/column_codec.h"
#include "core/plan/text_repertoire.h"
#include "image/migration/image_source.h"

namespace tf {
namespace {

bool textOutgrowsBytes(const Source& source, const Table& table) {
  std::vector<std::pair<ColumnCodec, std::size_t>> texts;
  for (const Column& column : table.columns) {
    if (column.showsField() && column.type.kind == SqlKind::Text) texts.emplace_back(column.stored, column.type.length);
  }
  for (SetScanner entries(source.dataSet(setOf(table))); !texts.empty() && entries.next();) {
    for (auto& [codec, length] : texts) {
      if (codec.valueIn(entries.entry()).text().size() > length) return true;
    }
  }
  return false;
}

}  // namespace

TextNeeds textNeedsOf(const Source& source, const Dialect& dialect, const Plan& plan, Progress& progress) {
  TextNeeds needs;
  if (!dialect.style().check->checksEncoding) return needs;
  for (const auto& [character, place] : nonAsciiCharacters(ImageSource(source), plan, progress))
    needs.characters.push_back(character);
  progress.clear();
  needs.outgrowsBytes = !needs.characters.empty() && std::ranges::any_of(plan.tables, [&](const Table& table) {
    return textOutgrowsBytes(source, table);
  });
  return needs;
}

Json textNeedsToJson(const TextNeeds& needs) {
  return Json::object({{"characters", Json::arrayOf(needs.characters)}, {"outgrows_bytes", needs.outgrowsBytes}});
}

TextNeeds textNeedsFromJson(const Json& json) {
  TextNeeds needs{.outgrowsBytes = json["outgrows_bytes"].boolean()};
  for (const Json& character : json["characters"].elements()) needs.characters.push_back(character.text());
  return needs;
}

}  // namespace tf
