// The same work on one of BANK's details, through libot or by prepared SQL. A failure throws.
#pragma once

#include <memory>
#include <string>

#include "bank.h"

namespace tf {

// Each call's change commits by itself, or a transaction holds both of a posting's changes.
enum class Commits : std::uint8_t { EachChange, Once };

class BankWriter {
 public:
  virtual ~BankWriter() = default;

  // These four are for a writer that holds the lock on its branch's entries. Plain SQL has no such lock.
  virtual void lockBranch(std::int32_t branch) = 0;
  virtual void put(const Posting& posting) = 0;
  // Of the entry that was last read.
  virtual void addToAmount() = 0;
  virtual void erase() = 0;

  virtual void read(std::int32_t record) = 0;
  // Makes sure that the next search is answered by the database, and not from what was read before.
  virtual void forget() = 0;
  // Returns the chain's count.
  virtual std::int64_t find(std::int32_t account) = 0;
  // Locks the account, finds its chain, reads the first entry, adds to its amount, puts the new entry, and unlocks.
  virtual void post(const Posting& posting, Commits commits) = 0;
};

std::unique_ptr<BankWriter> makeLibotWriter(const std::string& target, const std::string& set);
std::unique_ptr<BankWriter> makePlainSqlWriter(const std::string& target, const std::string& set);

}  // namespace tf
