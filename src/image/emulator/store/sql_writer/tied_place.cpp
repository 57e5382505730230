// From the second catalog format on, the triggers put a row after those with an equal sort item. TurboIMAGE goes on to
// compare the bytes that follow, so libot may have to move it.
#include "core/base/text.h"
#include "core/dialects/sorted_chain.h"
#include "image/emulator/store/sql_writer/written_table.h"
#include "image/mapping/plan_draft.h"

namespace tf {
namespace {

// In each, $1 is the chain's key, $2 the row's own number, $3 a place that bounds the search, and $4 the entry in hex.
TieQueries tieQueriesOf(const WrittenTable& detail, const Link& link) {
  const Table& table = detail.table();
  const Schema schema{detail.base().catalog.plan, detail.base().catalog.schema};
  const SortedChain chain(detail.base().target->dialect(), schema, table, link, "$1", "CAST($2 AS bigint)");
  const std::string below = "CAST($3 AS bigint)";
  const std::string hex = "CAST($4 AS text)";
  const bool readsAll = std::ranges::all_of(
      chain.comparedColumns(), [&](ColumnIndex column) { return detail.mayRead(fieldOf(table.columns[column])); });
  const std::string verdict = readsAll ? chain.entrySortsNoHigher(hex) : fmt::format("nullif({0} = {0}, TRUE)", hex);
  const std::string sortHex =
      fmt::format("substr({}, 1, {})", hex, 2 * detail.extentOf(FieldNumber{raw(*link.sortField)}).size);
  return {
      .previous =
          fmt::format("SELECT t.{0}, t.{1}, CAST({2} AS integer) {3} ORDER BY t.{0} DESC LIMIT 1", chain.place(),
                      detail.sequenceName(), verdict, chain.rows(fmt::format("BETWEEN 1 AND {} - 1", below))),
      .lastTie = chain.search(fmt::format("coalesce({}, TRUE)", verdict), below, kTiesTriedInTurn).query(),
      .lastEqual = chain.search(chain.sortsNoHigher(sortHex), below, kRowsTriedInTurn).query(),
  };
}

}  // namespace

void placeByBytes(WrittenTable& detail, std::size_t path, const PresentRow& row, Bytes entry, Placed placed) {
  const Link& link = detail.table().links[path];
  const FieldNumber sortField{raw(link.sortField.value_or(FieldId{}))};
  if (!detail.mayRead(fieldOf(detail.table().columns[link.column])) || !detail.mayRead(sortField)) return;
  TieQueries& queries = detail.tieQueries(path);
  if (queries.previous.empty()) queries = tieQueriesOf(detail, link);

  const std::size_t sortOffset = detail.extentOf(sortField).offset;
  const Bytes tail = entry.subspan(sortOffset);
  const std::string hex = toHex(tail);
  const auto ask = [&](const std::string& sql, std::int64_t below) {
    const auto rows = detail.base().connection->query(
        sql, std::array{row.values[link.column].cell(), Cell::ofInteger(raw(row.record)), Cell::ofInteger(below),
                        Cell::ofText(hex)});
    return rows->next() ? std::vector(rows->row().begin(), rows->row().end()) : std::vector<Cell>();
  };
  const auto precedes = [&](const Cell& record) {
    const std::optional<PresentRow> other = detail.row(static_cast<RecordNumber>(record.integer()));
    return other && !std::ranges::lexicographical_compare(tail, Bytes(other->entry).subspan(sortOffset));
  };

  const std::int64_t own = row.values[link.placeColumn.value_or(0)].cell().integer();
  std::int64_t below = placed == Placed::Doubtfully ? ask(queries.lastEqual, kPlaceLimit).at(0).integer() + 1 : own;
  std::int64_t after = 0;
  for (std::vector<Cell> previous; !(previous = ask(queries.previous, below)).empty();) {
    const Cell& verdict = previous[2];
    if (verdict.isNull() ? precedes(previous[1]) : verdict.integer() != 0) {
      after = previous[0].integer();
      break;
    }
    below = previous[0].integer();
    if (!verdict.isNull()) below = ask(queries.lastTie, below).at(0).integer() + 1;
  }
  if (below == own) return;
  const std::vector<Cell> ahead = ask(queries.previous, own);
  if (after != (ahead.empty() ? 0 : ahead[0].integer()))
    detail.upkeep(UpkeepStep::Place, {.record = row.record, .first = after}, link.column);
}

}  // namespace tf
