// A small migrated database, whose schema a test edits and applies.
#pragma once

#include <gmock/gmock.h>

#include "image/emulator/libot_caller.h"

namespace tf::test {

using Texts = std::vector<std::string>;
// Each replaces the first text with the second.
using Edits = std::vector<std::pair<std::string, std::string>>;

// Throws if a text to replace is not there.
std::string shopSchema(const Edits& edits = {});

// Reads through libot, in the HP 3000's byte order.
class LibotReader {
 public:
  LibotReader(const TestDatabase& target, const FilePath& folder, const std::string& database,
              const char* password = ";");
  LibotReader(const LibotReader&) = delete;
  LibotReader& operator=(const LibotReader&) = delete;
  ~LibotReader();

  // By record number.
  std::map<int, std::string> records(const std::string& set);
  Texts entries(const std::string& set);
  std::vector<int> chain(const std::string& set, const std::string& item, const std::string& key);

  Caller caller;
};

// OWNERS: ANNA Oslo, ANNE Bergen, BOB with no city, and CLEO Rome, who has no pets.
// PETS, as OWNER, TAG, PET, RANK and DUE:  1 ANNA dg Rex 3 12;  2 ANNE ct Tom 2 7, unsigned;  3 ANNA ct Kit 1 -100;
//   4 BOB dg Fido 300 blanks;  5 ANNA dg Ace 1 0. Record 1 was added last, so it ends its chains.
// NOTES: "0012", "ab  " and blanks.
class ShopTest : public EngineTest {
 protected:
  void SetUp() override;

  // Returns the root file.
  [[nodiscard]] FilePath writeShop(const std::string& copy) const;
  [[nodiscard]] FilePath schemaFile(const Edits& edits) const;
  [[nodiscard]] Outcome change(const Edits& edits, const Texts& options = {}) const;
  // It succeeds, and otintegrity has nothing at all to say.
  [[nodiscard]] testing::AssertionResult applies(const Edits& edits, const Texts& options = {}) const;
  // It exits with 2, and the target is as it was.
  [[nodiscard]] testing::AssertionResult refuses(const Edits& edits, Phrases phrases, const Texts& options = {}) const;
  [[nodiscard]] testing::AssertionResult isQuiet() const;
  // The bytes of a SQLite file, or everything that a server has of the database.
  [[nodiscard]] std::string snapshot() const;
  [[nodiscard]] std::unique_ptr<LibotReader> libot(const char* password = ";") const;
  [[nodiscard]] std::string columnsOf(const std::string& table) const;

  FilePath root;
};

// NOLINTBEGIN(bugprone-macro-parentheses): the argument is a type's name.
#define SHOP_ON(Suite, ...) \
  using Suite = ShopTest;   \
  INSTANTIATE_TEST_SUITE_P(On, Suite, testing::Values(__VA_ARGS__), testing::PrintToStringParamName())
// NOLINTEND(bugprone-macro-parentheses)

}  // namespace tf::test
