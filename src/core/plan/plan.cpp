#include "core/plan/plan.h"

#include <algorithm>

namespace tf {

std::vector<ColumnIndex> Table::columnsWith(ColumnRole role) const {
  std::vector<ColumnIndex> found;
  for (ColumnIndex i = 0; i < columns.size(); ++i) {
    if (columns[i].role == role) found.push_back(i);
  }
  return found;
}

std::vector<ColumnIndex> Table::columnsOf(FieldId field) const {
  std::vector<ColumnIndex> found = columnsWith(ColumnRole::Data);
  std::erase_if(found, [&](ColumnIndex i) { return columns[i].stored.field != field; });
  return found;
}

bool Table::isKeyOrLink(ColumnIndex column) const {
  return keyColumn == column ||
         std::any_of(links.begin(), links.end(), [column](const Link& link) { return link.column == column; });
}

void Table::eraseColumn(ColumnIndex column) {
  columns.erase(columns.begin() + static_cast<std::ptrdiff_t>(column));
  const auto shift = [column](ColumnIndex& other) { other -= other > column ? 1 : 0; };
  const auto shiftAll = [&](std::vector<ColumnIndex>& list) { std::for_each(list.begin(), list.end(), shift); };
  if (keyColumn) shift(*keyColumn);
  for (Index& index : indexes) shiftAll(index.columns);
  for (Link& link : links) {
    shift(link.column);
    if (link.placeColumn) shift(*link.placeColumn);
  }
  if (!linesView) return;
  shiftAll(linesView->key);
  shift(linesView->text);
  shiftAll(linesView->order);
}

const Table* Plan::find(TableId id) const {
  const auto found = std::find_if(tables.begin(), tables.end(), [id](const Table& table) { return table.id == id; });
  return found != tables.end() ? &*found : nullptr;
}

std::vector<ChildLink> Plan::childrenOf(TableId parent) const {
  std::vector<ChildLink> children;
  for (const Table& table : tables) {
    for (const Link& link : table.links) {
      if (link.parent == parent) children.push_back({&table, &link});
    }
  }
  return children;
}

}  // namespace tf
