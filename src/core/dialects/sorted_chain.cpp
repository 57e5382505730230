#include "core/dialects/sorted_chain.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "core/base/text.h"
#include "core/plan/catalog_tables.h"
#include "core/values/codec.h"

namespace tf {
namespace {

struct NibbleRange {
  std::size_t first = SIZE_MAX;
  std::size_t end = 0;
};

NibbleRange nibblesOfField(const Table& table, FieldId field) {
  NibbleRange range;
  for (const ColumnIndex column : table.columnsOf(field)) {
    const StoredForm& form = table.columns[column].stored;
    range = {std::min(range.first, form.firstNibble), std::max(range.end, form.firstNibble + form.encoding.nibbles)};
  }
  return range;
}

}  // namespace

SortedChain::SortedChain(const Dialect& dialect, const Schema& schema, const Table& table, const Link& link,
                         std::string key, std::string ownRow)
    : dialect_(dialect),
      schema_(schema),
      table_(table),
      sortField_(link.sortField.value_or(FieldId{})),
      name_(dialect.qualified(schema.name, table)),
      keyColumn_(table.columns[link.column].name),
      place_(table.columns.at(link.placeColumn.value_or(table.columns.size())).name),
      key_(std::move(key)),
      notOwnRow_(ownRow.empty()
                     ? ""
                     : fmt::format(" AND t.{} <> {}", table.columns[table.sequenceColumn()].name, std::move(ownRow))) {}

std::string SortedChain::sortHex(std::string_view row, KeptBytes kept) const {
  return dialect_.formulas()->storedHex(schema_, table_, sortField_, row, kept);
}

std::size_t SortedChain::sortOffset() const { return nibblesOfField(table_, sortField_).first / 2; }

std::size_t SortedChain::hexLength(FieldId field) const {
  const NibbleRange range = nibblesOfField(table_, field);
  return range.end - range.first;
}

std::string SortedChain::sortsNoHigher(const std::string& hex) const {
  return fmt::format("{} <= {}", sortHex("t", KeptBytes::Apply), hex);
}

std::vector<FieldId> SortedChain::followingFields() const {
  std::map<std::size_t, FieldId> byOffset;
  const std::size_t sortEnd = nibblesOfField(table_, sortField_).end;
  for (const ColumnIndex column : table_.columnsWith(ColumnRole::Data)) {
    const StoredForm& form = table_.columns[column].stored;
    if (form.firstNibble >= sortEnd) byOffset.emplace(form.firstNibble, form.field);
  }
  std::vector<FieldId> fields;
  for (const auto& [offset, field] : byOffset) {
    if (fields.empty() || fields.back() != field) fields.push_back(field);
  }
  return fields;
}

// A few columns settle nearly every tie, and each one more makes every statement dearer to start.
std::vector<FieldId> SortedChain::comparedFields() const {
  constexpr std::size_t kMostColumns = 6;
  std::vector<FieldId> fields;
  std::size_t columns = 0;
  for (const FieldId field : followingFields()) {
    columns += table_.columnsOf(field).size();
    if (columns > kMostColumns) break;
    fields.push_back(field);
  }
  return fields;
}

std::vector<ColumnIndex> SortedChain::comparedColumns() const {
  std::vector<ColumnIndex> columns = table_.columnsOf(sortField_);
  for (const FieldId field : comparedFields()) std::ranges::copy(table_.columnsOf(field), std::back_inserter(columns));
  return columns;
}

std::string SortedChain::entrySortsNoHigher(const std::string& hex) const {
  const std::size_t sortLength = hexLength(sortField_);
  const std::vector<FieldId> fields = comparedFields();
  std::vector<std::string> parts;
  std::vector<std::string> inexact;
  std::size_t length = 0;
  for (const FieldId field : fields) {
    parts.push_back(dialect_.formulas()->storedHex(schema_, table_, field, "t", KeptBytes::Ignore));
    length += hexLength(field);
    for (const ColumnIndex index : table_.columnsOf(field)) {
      const Column& column = table_.columns[index];
      if (!isAlwaysExact(column.stored.encoding)) inexact.push_back("'" + column.name + "'");
    }
  }
  const bool comparesAll = fields.size() == followingFields().size();
  const std::string theirs = join(parts, "\n      || ");
  const std::string ours = fmt::format("substr({}, {}, {})", hex, sortLength + 1, length);
  std::string tie = comparesAll ? "TRUE" : "NULL";
  if (!parts.empty())
    tie = comparesAll ? fmt::format("({}) <= {}", theirs, ours) : fmt::format("nullif({0}, {1}) < {1}", theirs, ours);
  if (!inexact.empty()) {
    tie = fmt::format(
        "CASE WHEN (SELECT 1 FROM {} k WHERE k.TABLE_NAME = '{}' AND k.SEQ_NO = t.{} AND k.COLUMN_NAME IN ({}) LIMIT 1)"
        " IS NULL\n      THEN {} END",
        dialect_.qualified(schema_.name, catalogTable(CatalogTable::Kept)), table_.name,
        table_.columns[table_.sequenceColumn()].name, join(inexact, ", "), tie);
  }
  return fmt::format("CASE {} WHEN substr({}, 1, {})\n      THEN {} ELSE TRUE END", sortHex("t", KeptBytes::Apply), hex,
                     sortLength, tie);
}

std::string SortedChain::rows(std::string_view range) const {
  return fmt::format("FROM {} t WHERE t.{} = {}{}{}", name_, keyColumn_, key_,
                     range.empty() ? "" : fmt::format(" AND t.{} {}", place_, range), notOwnRow_);
}

// Places are uneven, so each step of the bisection tries the row nearest to the middle of the range. Steps take turns:
// one finds that row, and gives its place the sign of the condition, and the next narrows the range to it.
SortedChain::Search SortedChain::search(const std::string& condition, const std::string& below,
                                        std::size_t triedInTurn) const {
  constexpr std::string_view kWith = R"(WITH RECURSIVE judged$ AS NOT MATERIALIZED (
    SELECT t.{place} AS at$, {condition} AS will_do$
    {rows}),
  range$ (low$, high$, tried$) AS (SELECT CAST(0 AS bigint), CAST({below} AS bigint), CAST(0 AS bigint)
    UNION ALL SELECT CASE WHEN tried$ > 0 THEN tried$ ELSE low$ END, CASE WHEN tried$ < 0 THEN -tried$ ELSE high$ END,
      CASE WHEN tried$ <> 0 THEN 0 ELSE (SELECT CASE WHEN will_do$ THEN at$ ELSE -at$ END FROM judged$
        WHERE at$ = coalesce((SELECT t.{place} {lower} ORDER BY 1 DESC LIMIT 1),
          (SELECT t.{place} {upper} ORDER BY 1 LIMIT 1))) END
    FROM range$ WHERE tried$ IS NOT NULL)
  )";
  return {fmt::format(kWith, fmt::arg("place", place_), fmt::arg("condition", condition), fmt::arg("below", below),
                      fmt::arg("rows", rows("")), fmt::arg("lower", rows("BETWEEN low$ + 1 AND (low$ + high$) / 2")),
                      fmt::arg("upper", rows("BETWEEN (low$ + high$) / 2 + 1 AND high$ - 1"))),
          fmt::format("(SELECT at$ FROM (SELECT * FROM judged$ WHERE at$ BETWEEN 1 AND {} - 1\n"
                      "    ORDER BY at$ DESC LIMIT {}) last$ WHERE will_do$ LIMIT 1)",
                      below, triedInTurn),
          "(SELECT max(low$) FROM range$)"};
}

// The row's own place counts as taken, since a unique index has it until the statement ends.
std::string SortedChain::placeAfter(const std::string& after, const std::string& ifFull) const {
  return fmt::format(
      "coalesce((SELECT CASE WHEN t.{0} - {1} > 1 THEN ({1} + t.{0}) / 2 ELSE {2} END\n"
      "    FROM {3} t WHERE t.{4} = {5} AND t.{0} > {1} ORDER BY t.{0} LIMIT 1), {1} + {6})",
      place_, after, ifFull, name_, keyColumn_, key_, kPlaceStride);
}

// The span grows threefold, and the rows that it may hold twofold, until they fit. So a wider span is left sparser,
// and an insertion moves O(log n) rows, amortised. The unique index is checked row by row, so a row whose new place is
// still taken goes by way of its negative.
Statements SortedChain::makeRoomAfter(const std::string& after) const {
  constexpr std::int64_t kNarrowestSpan = 1024;
  const auto taken = [&](std::string_view place) {
    return fmt::format("(SELECT 1 FROM {} t WHERE t.{} = {} AND t.{} = {}) IS NOT NULL", name_, keyColumn_, key_,
                       place_, place);
  };
  const auto within = [&](std::string_view span) {
    return fmt::format("FROM {0} t WHERE t.{1} = {2} AND t.{3} > {4} AND t.{3} < {4} + {5}", name_, keyColumn_, key_,
                       place_, after, span);
  };
  const std::string& number = table_.columns[table_.sequenceColumn()].name;
  const std::string span = "(SELECT max(span$) FROM spans$)";
  const std::string spans = fmt::format(
      "spans$ (span$, room$) AS (SELECT CAST({} AS bigint), CAST(2 AS bigint)\n      WHERE {}\n"
      "      UNION ALL SELECT span$ * 3, room$ * 2 FROM spans$ WHERE (SELECT count(*) {}) >= room$)",
      kNarrowestSpan, taken(after + " + 1"), within("span$"));
  const std::string spread = fmt::format(
      "spread$ AS (SELECT t.{0} AS row$, t.{1} AS from$,\n"
      "      {2} + {3} / (count(*) OVER () + 1) * row_number() OVER (ORDER BY t.{1}) AS to$\n      {4})",
      number, place_, after, span, within(span));
  // A row may have left the chain meanwhile. IS TRUE keeps a planner from reading the whole chain to test that.
  return {fmt::format("UPDATE {0} SET {1} = next$ FROM (WITH RECURSIVE {2},\n    {3}\n"
                      "    SELECT row$, from$, CASE WHEN {4} THEN -to$ ELSE to$ END AS next$\n"
                      "      FROM spread$ WHERE to$ <> from$) moves$\n"
                      "    WHERE {5} = row$ AND ({6} = {7} AND {1} = from$) IS TRUE",
                      name_, place_, spans, spread, taken("to$"), number, keyColumn_, key_),
          fmt::format("UPDATE {0} SET {1} = -{1} WHERE {2} = {3} AND {1} BETWEEN {4} AND -1", name_, place_, keyColumn_,
                      key_, kAfterPlace + 1)};
}

Statements SortedChain::dropBytes(std::string_view row, std::string_view unless) const {
  Statements statements;
  for (const ColumnIndex index : table_.columnsOf(sortField_)) {
    const Column& column = table_.columns[index];
    if (isAlwaysExact(column.stored.encoding)) continue;
    statements.push_back(
        fmt::format("DELETE FROM {} WHERE TABLE_NAME = '{}' AND SEQ_NO = {}.{} AND COLUMN_NAME = '{}'\n    AND NOT {}",
                    dialect_.qualified(schema_.name, catalogTable(CatalogTable::Kept)), table_.name, row,
                    table_.columns[table_.sequenceColumn()].name, column.name, replaceAll(unless, "#", column.name)));
  }
  return statements;
}

Statements SortedChain::dropStaleBytes() const {
  return dropBytes("OLD", "coalesce(NEW.# = OLD.#, NEW.# IS NULL AND OLD.# IS NULL)");
}

Statements SortedChain::dropInheritedBytes() const {
  return dropBytes("NEW", fmt::format("coalesce(NEW.{}, 0) > 0", place_));
}

}  // namespace tf
