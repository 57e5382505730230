// How libot's statements talk to the triggers and to one another, on an engine where each statement costs a round trip
// and the triggers do libot's upkeep. Arguments that are text are SQL expressions.
#pragma once

#include "core/dialects/sorted_chain.h"

namespace tf {

// A new row's sequence number may be one of these requests, which the triggers replace with a record number.
struct RecordRequest {
  // The record that was freed last, if there is one.
  bool reusesFreed = false;
  // libot has looked at nothing beforehand. The triggers then check the masters' keys, and break ties on sorted chains
  // by CallSql::withEntry(). Where only libot can decide, they fail before they use up a number.
  bool isUnchecked = false;

  static constexpr std::int64_t kBase = -kPlaceLimit;
  static constexpr std::int64_t kReusesFreed = 1;
  static constexpr std::int64_t kUnchecked = 2;
  [[nodiscard]] constexpr std::int64_t number() const {
    return kBase + (reusesFreed ? kReusesFreed : 0) + (isUnchecked ? kUnchecked : 0);
  }
};

class CallSql {
 public:
  virtual ~CallSql() = default;

  // Conditions that always hold, and tell the statement's triggers something.

  // The new entry's bytes, in upper-case hex.
  [[nodiscard]] virtual std::string withEntry(const std::string& hex) const = 0;
  // It is libot's DELETE or UPDATE. A deleted row's record is freed and its kept bytes go, and a row of one of these
  // automatic parents goes with its last child. `isUnchecked` is as in RecordRequest.
  [[nodiscard]] virtual std::string withUpkeep(const std::vector<TableId>& pruned, bool isUnchecked) const = 0;

  // An expression that notes a record number, and one that gives it back later in the transaction.
  [[nodiscard]] virtual std::string noteRecord(const std::string& number) const = 0;
  [[nodiscard]] virtual std::string notedRecord() const = 0;
  // An expression that fails its statement, with Error::Cause::DataRefused, unless the condition is true.
  [[nodiscard]] virtual std::string failUnless(const std::string& condition) const = 0;
  // An expression for a row's kept bytes: each column's name and its bytes in lower-case hex, each followed by a blank,
  // in the order of the names' bytes.
  [[nodiscard]] virtual std::string keptBytes(const Schema& schema, const Table& table,
                                              const std::string& record) const = 0;
};

}  // namespace tf
