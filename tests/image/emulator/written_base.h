// A migration opened for writing, and checks of it that go through none of the emulator's code.
#pragma once

#include "image/emulator/store/sql_base.h"
#include "support/assertions.h"

namespace tf::test {

struct WrittenBase {
  WrittenBase(const std::string& address, std::string_view name, const std::string& password = ";");

  RecordNumber put(unsigned set, std::string_view entry, RecordChoice choice = RecordChoice::LastDeleted) const;
  void update(unsigned set, unsigned record, std::string_view entry, const std::vector<unsigned>& fields) const;
  void erase(unsigned set, unsigned record) const;

  std::unique_ptr<SqlBase> base;
  std::unique_ptr<EntryWriter> writer;
};

// The status with which the action is refused, or 0. Any cause must have the phrases.
int refusalOf(const std::function<void()>& action, Phrases phrases = {});

// otintegrity --target exits with 0 even under --strict.
testing::AssertionResult passesIntegrity(const TestDatabase& target);

// 1 KINDS (manual): KIND X2, LABEL X2.  2 CODES (automatic): CODE Z2.
// 3 LINES (detail): KIND sorted by RANK, CODE, RANK X2, AMOUNT P4.
// KINDS has AA and BB. LINES has AA with the ranks 10 and 30, both with the code 0A and the amount 001C.
// Class 5 (BOSS) writes all. Class 6 (SORTER) reads LINES alone and updates RANK; 7 (TELLER) does so for AMOUNT.
// Class 8 (FILER) writes LINES, and may not read the masters.
FilePath writeLedger(const FilePath& folder);
inline constexpr unsigned kLedgerKinds = 1;
inline constexpr unsigned kLedgerLines = 3;
// "AA0A10" and the amount in hex.
std::string ledgerLine(std::string_view text, std::string_view amount = "001C");
// The record numbers on a chain of LINES.
std::string ledgerChain(const TestDatabase& target, std::string_view kind);

}  // namespace tf::test
