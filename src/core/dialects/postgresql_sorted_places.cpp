// A statement may not change a row that a trigger before it has changed. So where other rows must move to make room,
// the new one is parked at a negative place, and is placed when the statement ends.
#include "core/dialects/postgresql_sorted_places.h"

#include <fmt/core.h>

#include "core/base/text.h"
#include "core/dialects/postgresql_chain_counts.h"
#include "core/dialects/trigger_parts.h"

namespace tf {
namespace {

// A statement may park many rows, and make room for one before it comes to the next. So the place of a row that plain
// SQL parks says nothing of where it belongs. It is only unique, and below this.
constexpr std::int64_t kParked = 2 * kAfterPlace;

// Starting the bisection costs more than most searches do, so it is a statement of its own.
std::string findLast(const SortedChain& chain, const std::string& condition, const std::string& below,
                     std::size_t triedInTurn) {
  const SortedChain::Search search = chain.search(condition, below, triedInTurn);
  return fmt::format(
      "  found$ := ({0}SELECT {1});\n  IF found$ IS NULL THEN found$ := ({0}SELECT {2}); END IF;\n"
      "  after$ := found$;\n",
      search.with, search.nearEnd, search.bisected);
}

std::string findLastEqual(const SortedChain& chain, KeptBytes ownKept) {
  return fmt::format("  hex$ := {};\n{}", chain.sortHex("NEW", ownKept),
                     findLast(chain, chain.sortsNoHigher("hex$"), std::to_string(kPlaceLimit), kRowsTriedInTurn));
}

std::string breakTie(const SortedChain& chain) {
  const std::string verdict = chain.entrySortsNoHigher("hex$");
  const std::string judge = fmt::format("  precedes$ := (SELECT {} {});\n", verdict, chain.rows("= after$"));
  return fmt::format("  hex$ := substr(current_setting('{}'), {});\n", kEntrySetting, 2 * chain.sortOffset() + 1) +
         judge +
         ifThen("NOT precedes$",
                findLast(chain, fmt::format("coalesce({}, true)", verdict), "after$", kTiesTriedInTurn) + judge) +
         ifThen("after$ > 0 AND precedes$ IS NULL", leaveToLibot());
}

}  // namespace

std::string ifThen(const std::string& condition, const std::string& lines) {
  if (lines.empty()) return "";
  return fmt::format("  IF {} THEN\n  {}END IF;\n", condition, replaceAll(lines, "\n", "\n  "));
}

std::string leaveToLibot() { return fmt::format("  RAISE data_exception USING MESSAGE = '{}';\n", kStepByStep); }

SortedPlaces::SortedPlaces(const Schema& schema, const Table& table, std::size_t link)
    : schema_(schema), table_(table), link_(link), key_(table.columns[table.links.at(link).column].name) {}

SortedChain SortedPlaces::chain(const std::string& ownRow) const {
  return {postgresqlDialect(), schema_, table_, table_.links[link_], "NEW." + key_, ownRow};
}

std::string SortedPlaces::place(const SortedChain& chain, KeptBytes ownKept) const {
  const std::string parked =
      fmt::format("CASE WHEN unchecked$ THEN {} - after$ ELSE {} - nextval('{}') END", kAfterPlace, kParked,
                  postgresqlDialect().qualified(schema_.name, table_.placeSequenceName));
  return findLastEqual(chain, ownKept) + ifThen("unchecked$", breakTie(chain)) +
         fmt::format("  NEW.{} := {};\n", chain.place(), chain.placeAfter("after$", parked));
}

std::string SortedPlaces::lockChain() const {
  return bodyLines(postgresqlChainKeeping().lockChain(schema_, table_, link_, "NEW." + key_));
}

std::string SortedPlaces::beforeInsert() const {
  const SortedChain others = chain("");
  const std::string hasOwnNumber = fmt::format("NEW.{} > 0", table_.columns[table_.sequenceColumn()].name);
  return ifThen(fmt::format("coalesce(NEW.{}, 0) = 0", others.place()),
                ifThen(hasOwnNumber, bodyLines(others.dropInheritedBytes())) + place(others, KeptBytes::Ignore));
}

std::string SortedPlaces::beforeUpdate() const {
  const SortedChain others = chain("OLD." + table_.columns[table_.sequenceColumn()].name);
  return bodyLines(others.dropStaleBytes()) +
         ifThen(fmt::format("NEW.{0} IN (0, OLD.{0})", others.place()), place(others, KeptBytes::Apply));
}

// Making room on one path may update a row that is parked on another, and that row must still wait for its turn.
std::string SortedPlaces::placeParkedRow() const {
  const SortedChain others = chain("");
  const std::string& column = others.place();
  return ifThen(fmt::format("NEW.{0} <= {1} AND NEW.{0} IS DISTINCT FROM OLD.{0}", column, kAfterPlace),
                fmt::format("  after$ := {} - NEW.{};\n", kAfterPlace, column) +
                    ifThen(fmt::format("NEW.{} < {}", column, kParked), findLastEqual(others, KeptBytes::Apply)) +
                    bodyLines(others.makeRoomAfter("after$")) +
                    fmt::format("  UPDATE {0} SET {1} = {2}\n    WHERE {3} = NEW.{3} AND {1} = NEW.{1};\n",
                                postgresqlDialect().qualified(schema_.name, table_), column,
                                others.placeAfter("after$", "NULL"), key_));
}

}  // namespace tf
