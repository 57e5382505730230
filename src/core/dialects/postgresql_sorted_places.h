// The lines of PL/pgSQL by which PostgreSQL's triggers place a row on a sorted chain.
#pragma once

#include "core/dialects/sorted_chain.h"

namespace tf {

// The lines, if there are any, run only where the condition holds.
std::string ifThen(const std::string& condition, const std::string& lines);
// A line that fails a change which libot has not checked.
std::string leaveToLibot();

// They use the variables after$, found$, hex$ and precedes$. It borrows the schema and the table.
class SortedPlaces {
 public:
  SortedPlaces(const Schema& schema, const Table& table, std::size_t link);

  // It must come ahead of the next two, and of any lock on a parent. Whoever has the chain may go on to delete an
  // automatic parent, and would deadlock with a writer who held that parent while waiting for the chain.
  [[nodiscard]] std::string lockChain() const;
  // Where the variable unchecked$ is true, these break ties as libot would.
  [[nodiscard]] std::string beforeInsert() const;
  [[nodiscard]] std::string beforeUpdate() const;
  // For the trigger after either, or after libot has asked for a place.
  [[nodiscard]] std::string placeParkedRow() const;

 private:
  [[nodiscard]] SortedChain chain(const std::string& ownRow) const;
  [[nodiscard]] std::string place(const SortedChain& chain, KeptBytes ownKept) const;

  const Schema& schema_;
  const Table& table_;
  std::size_t link_;
  std::string key_;
};

}  // namespace tf
