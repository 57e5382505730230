#include "image/mapping/notes_view.h"

#include <set>

namespace tf {

LinesView linesViewFor(const NotesRule& notes, const Model& model, const Set& set, const Table& table,
                       const FieldRules& rules) {
  const auto columnOf = [&](FieldNumber field) {
    std::vector<ColumnIndex> columns = table.columnsWith(ColumnRole::Data);
    std::erase_if(columns, [&](ColumnIndex i) { return raw(table.columns[i].stored.field) != raw(field); });
    if (columns.size() != 1)
      throw rules.file().invalid(
          notes.line, fmt::format("{} has several columns, so notes cannot use it", model.item(set, field).name));
    return columns[0];
  };
  const auto columnNamed = [&](const std::string& item) { return columnOf(rules.fieldNamed(set, item, notes.line)); };

  LinesView view{.text = columnNamed(notes.text), .separator = notes.separator};
  if (table.columns[view.text].type.kind != SqlKind::Text)
    throw rules.file().invalid(notes.line, fmt::format("{} is not text", notes.text));
  for (const std::string& item : notes.key) view.key.push_back(columnNamed(item));
  for (const std::string& item : notes.order) view.order.push_back(columnNamed(item));
  if (view.key.empty()) {
    if (set.paths.empty())
      throw rules.file().invalid(notes.line, fmt::format("{} has no path, so notes needs key", set.name));
    view.key.push_back(table.links[indexOf(set.primaryPath.value_or(PathNumber{1}))].column);
  }
  std::set<ColumnIndex> shown{view.text};
  for (const ColumnIndex key : view.key) {
    if (!shown.insert(key).second)
      throw rules.file().invalid(notes.line, fmt::format("notes would show {} twice", table.columns[key].name));
  }
  // A row that SQL adds goes last on its chain, so the sort item comes ahead of the place.
  for (std::size_t i = 0; i < set.paths.size(); ++i) {
    const Link& link = table.links[i];
    const std::optional<FieldNumber>& sort = set.paths[i].sortField;
    if (link.column != view.key[0]) continue;
    if (sort && notes.order.empty()) view.order.push_back(columnOf(*sort));
    if (link.placeColumn) view.order.push_back(*link.placeColumn);
  }
  view.order.push_back(table.sequenceColumn());
  return view;
}

}  // namespace tf
