#include "core/dialects/lines_view.h"

#include <fmt/core.h>

#include <set>

#include "core/base/text.h"

namespace tf {

std::string linesOrder(const Table& table, const LinesView& view,
                       const std::function<std::string(const std::string& column)>& byValue) {
  std::vector<std::string> terms;
  std::set<ColumnIndex> seen;
  for (const ColumnIndex i : view.order) {
    if (!seen.insert(i).second) continue;
    const Column& column = table.columns[i];
    // Engines differ on where NULL goes, and MariaDB's GROUP_CONCAT sorts it as zero.
    if (column.nullable) terms.push_back(fmt::format("CASE WHEN {} IS NULL THEN 0 ELSE 1 END", column.name));
    terms.push_back(column.type.kind == SqlKind::DecimalText ? byValue(column.name) : column.name);
  }
  return join(terms, ", ");
}

std::string decimalTextOrder(const std::string& column, const std::string& point) {
  return fmt::format(
      "CASE WHEN {0} LIKE '-%' THEN -{1} ELSE {1} END,\n"
      "    CASE WHEN {0} NOT LIKE '-%' THEN {0} END, {0} DESC",
      column, point);
}

std::string separatorExpression(const LinesView& view, std::string_view characterFunction) {
  std::vector<std::string> pieces;
  for (std::string_view rest = view.separator; !rest.empty();) {
    const std::size_t plain = std::min(rest.find_first_of("\t\n"), rest.size());
    pieces.push_back(plain == 0 ? fmt::format("{}({})", characterFunction, int{rest[0]})
                                : fmt::format("'{}'", replaceAll(rest.substr(0, plain), "'", "''")));
    rest.remove_prefix(std::max<std::size_t>(plain, 1));
  }
  return pieces.empty() ? "''" : join(pieces, " || ");
}

}  // namespace tf
